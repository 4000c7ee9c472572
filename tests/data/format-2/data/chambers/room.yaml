length_m: 9
width_m: 6
height_m: 6
test_volume:
  center_m:
  - -1.5
  - 0
  diameter_m: 1.5
