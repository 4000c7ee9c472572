# Simulated by anechoic, not measured.
description: Two like biconicals with 4:1 baluns (simulated)
factors: simulated-biconical-factors.csv
uncertainty_db: 0.7
calibration: {date: 2025-11-10, due: 2027-11-10, certificate: SIMULATED-1}
wires: {type: biconical, gap_m: 0.087, cone_m: 0.6, waist_m: 0.45, radius_m: 0.26, count: 6, wire_radius_m: 0.003}
balun_ohm: 200
