chamber: narrow
setups:
  - {position: center, polarization: horizontal, height_m: 1}
  - {position: left, polarization: horizontal, height_m: 2}
  - {position: front, polarization: vertical, height_m: 1}
  - {position: rear, polarization: vertical, height_m: 1.5}
