# Illustrative sizes and materials, not those of a real room or product.
description: Ferrite-lined room for 3 m measurements (illustrative)
length_m: 9.6
width_m: 6.6
height_m: 6.0
absorber:
  - type: slab
    thickness_m: 0.0063
    permittivity: 12
    permeability:
      debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}
test_volume: {center_m: [-1.6, 0.0], diameter_m: 1.2}
