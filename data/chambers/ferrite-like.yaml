# Illustrative sizes and materials, not those of a real room or product.
description: Ferrite-lined room for 3 m measurements, with hybrid absorber and a door (illustrative)
length_m: 9.6
width_m: 6.6
height_m: 6.0
absorber:
  - &tile
    type: slab
    thickness_m: 0.0063
    permittivity: 12
    permeability:
      debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}
patches:
  # Lightly loaded pyramids on the tiles, where the first reflections meet the walls and ceiling.
  - name: left hybrid
    surface: left
    x_m: [-1.8, 1.8]
    z_m: [0, 3]
    absorber: &hybrid
      - type: pyramid
        taper_m: 0.4
        base_m: 0.04
        period_m: 0   # an ideal graded layer; for a real absorber, give the distance between tips
        permittivity:
          debye: {infinity: 1.05, delta: 0.3, relaxation_mhz: 700}
      - *tile
  - {name: right hybrid, surface: right, x_m: [-1.8, 1.8], z_m: [0, 3], absorber: *hybrid}
  - {name: ceiling hybrid, surface: ceiling, x_m: [-1.8, 1.8], y_m: [-1.2, 1.2], absorber: *hybrid}
  - {name: door, surface: left, x_m: [3.4, 4.4], z_m: [0, 2.1], absorber: metal}
test_volume: {center_m: [-1.6, 0.0], diameter_m: 1.2}
