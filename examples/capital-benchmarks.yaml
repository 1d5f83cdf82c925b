# The large market under an unregulated monopolist and under social planners.
#
# Parameters: Mermelstein, Nocke, Satterthwaite and Whinston (2012), section 4. The first best needs a
# higher limit on capital than their 20.
method: dynamicmerger.SolveCapitalBenchmarks
request:
  demand: {scale: 30, choke_price: 3, exponent: 1}
  production: {capital_share: 0.333333333333, returns_to_scale: 1.1}
  investment:
    augmentation_cost: {low: 3, high: 6}
    greenfield_cost: {low: 6, high: 7}
    depreciation: 0.2
    max_capital: 30
  discount_factor: 0.8
  proposal_cost: {low: 0, high: 1}
