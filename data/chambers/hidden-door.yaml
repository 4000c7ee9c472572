# Illustrative sizes and materials, not those of a real room or product.
# The simulated room also has a bare door, which this file leaves out for the diagnosis to find.
description: Tiled room for 3 m measurements (illustrative)
length_m: 9.4
width_m: 6.4
height_m: 5.8
absorber:
  - type: slab
    thickness_m: 0.0063
    permittivity: 12
    permeability:
      debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}
test_volume: {center_m: [-1.8, 0.0], diameter_m: 1.2}
