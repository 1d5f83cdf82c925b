# The first looks at a merger, from shares and margins alone (synthetic data).
#
# With sides or demand in place of shares, diversion and missing margins come from the model.
method: platform.ScreenMerger
request:
  products: {path: data/coffee-margins.csv}
  shares: {}
  mergers:
    - firms: [Alba, Brio]
  efficiencies:
    - cost_change: -0.03
  candidates:
    - {name: Alba and Brio, firms: [Alba, Brio]}
