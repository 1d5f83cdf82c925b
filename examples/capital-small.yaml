# A small market that tends to monopoly even though mergers are forbidden.
#
# Parameters: Mermelstein, Nocke, Satterthwaite and Whinston (2012), section 4.
method: dynamicmerger.SolveCapitalGame
request:
  demand: {scale: 20, choke_price: 3, exponent: 1}
  production: {capital_share: 0.333333333333, returns_to_scale: 1.1}
  investment:
    augmentation_cost: {low: 3, high: 6}
    greenfield_cost: {low: 6, high: 7}
    depreciation: 0.2
    max_capital: 20
  discount_factor: 0.8
  proposal_cost: {low: 0, high: 1}
  policy:
    block_all: {}
  paths:
    - {capital: 3, rival_capital: 3, periods: 10}
