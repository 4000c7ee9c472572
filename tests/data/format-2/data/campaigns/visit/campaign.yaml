method: site-vswr
chamber: room
date: '2026-03-02'
setups:
- position: front
  height_m: 1.0
  polarization: horizontal
  points:
  - s0-1.csv
  - s0-2.csv
  - s0-3.csv
  - s0-4.csv
  - s0-5.csv
  - s0-6.csv
simulated: true
validation:
  rules:
    range_mhz:
    - 1000
    - 2000
