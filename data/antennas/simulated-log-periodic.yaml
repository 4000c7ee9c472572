# Simulated by anechoic, not measured.
description: Two like log-periodic antennas (simulated)
factors: {file: simulated-log-periodic.csv, column: Antenna factor}
uncertainty_db: 0.7
calibration: {date: 2025-11-10, due: 2027-11-10, certificate: SIMULATED-2}
gain: {file: simulated-log-periodic.csv, column: Gain}
phase_center_m: {file: simulated-log-periodic.csv, column: Phase centre}
