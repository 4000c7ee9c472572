factors: dipole.csv
uncertainty_db: 1.0
