# Nested logit demand from the merging firms' margins, with no estimation (synthetic data).
#
# With --out DIR this writes DIR/demand.json, for SimulateMerger.
method: platform.CalibrateDemand
request:
  products: {path: data/coffee-margins.csv}
  sides:
    - name: shoppers
      logit: {}
