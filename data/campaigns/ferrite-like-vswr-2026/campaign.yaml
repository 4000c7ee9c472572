# Simulated by anechoic, not measured.
# Made by scripts/make_site_vswr_example.py.
method: site-vswr
chamber: ferrite-like
date: 2026-05-13
simulated: true
notes: >-
  Simulated as a direct wave and five echoes of made-up strength, with seeded noise. It shows the
  outputs, and says nothing about any real room or absorber.
equipment:
  - name: Network analyser (simulated)
    serial: SIMULATED
    calibration: {date: 2026-01-19, due: 2027-01-19, certificate: SIMULATED-5}
distance_m: 3
offsets_m: [0.0, 0.02, 0.1, 0.18, 0.3, 0.4]
setups:
  - position: front
    height_m: 1.0
    polarization: horizontal
    points: {file: front-h-100.csv, columns: [2, 3, 4, 5, 6, 7]}
  - position: front
    height_m: 1.0
    polarization: vertical
    points: {file: front-v-100.csv, columns: [2, 3, 4, 5, 6, 7]}
  - position: left
    height_m: 1.0
    polarization: horizontal
    points: {file: left-h-100.csv, columns: [2, 3, 4, 5, 6, 7]}
  - position: left
    height_m: 1.0
    polarization: vertical
    points: {file: left-v-100.csv, columns: [2, 3, 4, 5, 6, 7]}
  - position: right
    height_m: 1.0
    polarization: horizontal
    points: {file: right-h-100.csv, columns: [2, 3, 4, 5, 6, 7]}
  - position: right
    height_m: 1.0
    polarization: vertical
    points: {file: right-v-100.csv, columns: [2, 3, 4, 5, 6, 7]}
