# Illustrative sizes and materials, not those of a real room or product.
length_m: 8.0
width_m: 5.2
height_m: 5.2
test_volume: {center_m: [-1.5, 0], diameter_m: 1.2}
absorber:
  - type: slab
    thickness_m: 0.0063
    permittivity: 12
    permeability: {debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}}
