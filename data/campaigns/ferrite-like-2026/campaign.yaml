# Simulated by anechoic, not measured.
# Made by scripts/make_ferrite_example.py.
chamber: ferrite-like
date: 2026-05-11
end_date: 2026-05-12
simulated: true
notes: >-
  Simulated by anechoic with its own model 'wave', the computed coupling of the biconicals and
  seeded errors. It shows the outputs, and is no evidence that the models are right.
equipment:
  - name: Receiver with tracking generator (simulated)
    calibration: {date: 2026-01-19, due: 2027-01-19, certificate: SIMULATED-3}
  - name: 10 dB pad (simulated)
    calibration: {date: 2025-09-01, due: 2027-09-01, certificate: SIMULATED-4}
distance_m: 3
direct_pad_db: 10
bands:
  biconical:
    range_mhz: [30, 200]
    tx_antenna: simulated-biconical
    rx_antenna: simulated-biconical
    direct: biconical/direct.csv
  log-periodic:
    range_mhz: [200, 1000]
    tx_antenna: simulated-log-periodic
    rx_antenna: simulated-log-periodic
    direct: log-periodic/direct.csv
setups:
  - position: center
    polarization: horizontal
    height_m: 1.0
    bands:
      biconical: {site: biconical/center-h-100.csv}
      log-periodic: {site: log-periodic/center-h-100.csv}
  - position: center
    polarization: horizontal
    height_m: 2.0
    bands:
      biconical: {site: biconical/center-h-200.csv}
      log-periodic: {site: log-periodic/center-h-200.csv}
  - position: center
    polarization: vertical
    height_m: 1.0
    bands:
      biconical: {site: biconical/center-v-100.csv}
      log-periodic: {site: log-periodic/center-v-100.csv}
  - position: center
    polarization: vertical
    height_m: 1.5
    bands:
      biconical: {site: biconical/center-v-150.csv}
      log-periodic: {site: log-periodic/center-v-150.csv}
  - position: front
    polarization: horizontal
    height_m: 1.0
    bands:
      biconical: {site: biconical/front-h-100.csv}
      log-periodic: {site: log-periodic/front-h-100.csv}
  - position: front
    polarization: horizontal
    height_m: 2.0
    bands:
      biconical: {site: biconical/front-h-200.csv}
      log-periodic: {site: log-periodic/front-h-200.csv}
  - position: front
    polarization: vertical
    height_m: 1.0
    bands:
      biconical: {site: biconical/front-v-100.csv}
      log-periodic: {site: log-periodic/front-v-100.csv}
  - position: front
    polarization: vertical
    height_m: 1.5
    bands:
      biconical: {site: biconical/front-v-150.csv}
      log-periodic: {site: log-periodic/front-v-150.csv}
  - position: rear
    polarization: horizontal
    height_m: 1.0
    bands:
      biconical: {site: biconical/rear-h-100.csv}
      log-periodic: {site: log-periodic/rear-h-100.csv}
  - position: rear
    polarization: horizontal
    height_m: 2.0
    bands:
      biconical: {site: biconical/rear-h-200.csv}
      log-periodic: {site: log-periodic/rear-h-200.csv}
  - position: rear
    polarization: vertical
    height_m: 1.0
    bands:
      biconical: {site: biconical/rear-v-100.csv}
      log-periodic: {site: log-periodic/rear-v-100.csv}
  - position: rear
    polarization: vertical
    height_m: 1.5
    bands:
      biconical: {site: biconical/rear-v-150.csv}
      log-periodic: {site: log-periodic/rear-v-150.csv}
  - position: left
    polarization: horizontal
    height_m: 1.0
    bands:
      biconical: {site: biconical/left-h-100.csv}
      log-periodic: {site: log-periodic/left-h-100.csv}
  - position: left
    polarization: horizontal
    height_m: 2.0
    bands:
      biconical: {site: biconical/left-h-200.csv}
      log-periodic: {site: log-periodic/left-h-200.csv}
  - position: left
    polarization: vertical
    height_m: 1.0
    bands:
      biconical: {site: biconical/left-v-100.csv}
      log-periodic: {site: log-periodic/left-v-100.csv}
  - position: left
    polarization: vertical
    height_m: 1.5
    bands:
      biconical: {site: biconical/left-v-150.csv}
      log-periodic: {site: log-periodic/left-v-150.csv}
  - position: right
    polarization: horizontal
    height_m: 1.0
    bands:
      biconical: {site: biconical/right-h-100.csv}
      log-periodic: {site: log-periodic/right-h-100.csv}
  - position: right
    polarization: horizontal
    height_m: 2.0
    bands:
      biconical: {site: biconical/right-h-200.csv}
      log-periodic: {site: log-periodic/right-h-200.csv}
  - position: right
    polarization: vertical
    height_m: 1.0
    bands:
      biconical: {site: biconical/right-v-100.csv}
      log-periodic: {site: log-periodic/right-v-100.csv}
  - position: right
    polarization: vertical
    height_m: 1.5
    bands:
      biconical: {site: biconical/right-v-150.csv}
      log-periodic: {site: log-periodic/right-v-150.csv}
