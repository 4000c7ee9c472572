length_m: 9.0
width_m: 6.0
height_m: 5.5
absorber:
- type: pyramid
  taper_m: 0.6
  base_m: 0.1
  permittivity:
  - 8
  - 12
