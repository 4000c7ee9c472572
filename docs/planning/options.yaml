# Illustrative sizes, materials and prices, not those of a real room or product.
margin_db: 0.5
options:
  - {name: wider, cost: 55000, change: {width_m: 5.2}}
  - {name: higher, cost: 40000, change: {height_m: 5.8}}
  - {name: longer, cost: 30000, change: {length_m: 9}}
  - name: side-pyramids
    cost: 18000
    change:
      surfaces:
        left: &hybrid
          - type: pyramid
            taper_m: 0.6
            period_m: 0  # a graded layer; give the real period where it is known
            permittivity:
              debye: {infinity: 1.5, delta: 3, relaxation_mhz: 100, conductivity_s_per_m: 0.02}
          - type: slab
            thickness_m: 0.0063
            permittivity: 12
            permeability: {debye: {infinity: 1, delta: 1100, relaxation_mhz: 7}}
        right: *hybrid
