chamber: room
date: '2026-03-02'
simulated: true
tx_antenna: dipole
rx_antenna: dipole
setups:
- name: h
  polarization: horizontal
  tx_m:
  - -1.5
  - 0.0
  - 1.0
  rx_m:
  - 1.5
  - 0.0
  scan_m:
  - 1.0
  - 4.0
  file: h.csv
