# Changes that the lab could buy, for `anechoic improve`. The prices are invented.
margin_db: 0.5
options:
  - name: retile-left-wall
    cost: 5000
    change:
      surfaces:
        left: &tile
          - type: slab
            thickness_m: 0.0063
            permittivity: 12
            permeability:
              debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}
  - name: tile-the-door
    cost: 7000
    change:
      patches:
        - {name: tiled door, surface: right, x_m: [-1.4, 0.6], z_m: [0, 2.4], absorber: *tile}
  - {name: move-volume, cost: 2000, change: {test_volume: {center_m: [-1.8, 0.5]}}}
  - {name: wider, cost: 55000, change: {width_m: 7.4}}
