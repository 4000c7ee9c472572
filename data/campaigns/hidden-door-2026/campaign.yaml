# Simulated by anechoic, not measured.
# Made by scripts/make_hidden_door_example.py.
chamber: hidden-door
date: 2026-09-21
simulated: true
notes: >-
  Simulated by anechoic with its own model 'wave' and seeded errors, in a room with a bare door that
  its description leaves out. It shows a diagnosis, and is no evidence that the models are right.
tx_antenna: simulated-biconical
rx_antenna: simulated-biconical
distance_m: 3
validation:
  rules: {range_mhz: [30, 200]}
setups:
  - position: center
    polarization: horizontal
    height_m: 1.0
    file: {file: attenuation.csv, column: center-h-100}
  - position: center
    polarization: horizontal
    height_m: 2.0
    file: {file: attenuation.csv, column: center-h-200}
  - position: center
    polarization: vertical
    height_m: 1.0
    file: {file: attenuation.csv, column: center-v-100}
  - position: center
    polarization: vertical
    height_m: 1.5
    file: {file: attenuation.csv, column: center-v-150}
  - position: front
    polarization: horizontal
    height_m: 1.0
    file: {file: attenuation.csv, column: front-h-100}
  - position: front
    polarization: horizontal
    height_m: 2.0
    file: {file: attenuation.csv, column: front-h-200}
  - position: front
    polarization: vertical
    height_m: 1.0
    file: {file: attenuation.csv, column: front-v-100}
  - position: front
    polarization: vertical
    height_m: 1.5
    file: {file: attenuation.csv, column: front-v-150}
  - position: rear
    polarization: horizontal
    height_m: 1.0
    file: {file: attenuation.csv, column: rear-h-100}
  - position: rear
    polarization: horizontal
    height_m: 2.0
    file: {file: attenuation.csv, column: rear-h-200}
  - position: rear
    polarization: vertical
    height_m: 1.0
    file: {file: attenuation.csv, column: rear-v-100}
  - position: rear
    polarization: vertical
    height_m: 1.5
    file: {file: attenuation.csv, column: rear-v-150}
  - position: left
    polarization: horizontal
    height_m: 1.0
    file: {file: attenuation.csv, column: left-h-100}
  - position: left
    polarization: horizontal
    height_m: 2.0
    file: {file: attenuation.csv, column: left-h-200}
  - position: left
    polarization: vertical
    height_m: 1.0
    file: {file: attenuation.csv, column: left-v-100}
  - position: left
    polarization: vertical
    height_m: 1.5
    file: {file: attenuation.csv, column: left-v-150}
  - position: right
    polarization: horizontal
    height_m: 1.0
    file: {file: attenuation.csv, column: right-h-100}
  - position: right
    polarization: horizontal
    height_m: 2.0
    file: {file: attenuation.csv, column: right-h-200}
  - position: right
    polarization: vertical
    height_m: 1.0
    file: {file: attenuation.csv, column: right-v-100}
  - position: right
    polarization: vertical
    height_m: 1.5
    file: {file: attenuation.csv, column: right-v-150}
