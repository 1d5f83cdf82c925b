# A one-sided merger with cost savings, in two markets with nested logit demand (synthetic data).
#
# The columns carry the names of their roles, so the scenario needs no columns block.
method: platform.SimulateMerger
request:
  products: {path: data/coffee.csv}
  sides:
    - name: shoppers
      logit: {price_coefficient: -0.35, nesting_parameter: 0.4}
  mergers:
    - firms: [Alba, Brio]
  efficiencies:
    - cost_change: -0.03
