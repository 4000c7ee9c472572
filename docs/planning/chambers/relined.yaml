# Illustrative sizes and materials, not those of a real room or product.
length_m: 8.0
width_m: 4.2
height_m: 5.2
test_volume: {center_m: [-1.5, 0], diameter_m: 1.2}
absorber:
  - &tile
    type: slab
    thickness_m: 0.0063
    permittivity: 12
    permeability: {debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}}
surfaces:
  left: &hybrid
    - type: pyramid
      taper_m: 0.6
      period_m: 0  # a graded layer; give the real period where it is known
      permittivity: {debye: {infinity: 1.5, delta: 3, relaxation_mhz: 100, conductivity_s_per_m: 0.02}}
    - *tile
  right: *hybrid
