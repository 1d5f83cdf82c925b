# Sellers hold out for more than their static profit, or take a haircut (calibrated).
#
# Example 3 of Jeziorski (2013): one format, and no merger to monopoly. The paper gives no costs of
# merging; they are calibrated to its finding. At this marginal cost the synergies are small, and
# sellers hold out. For the haircut, add --set price_competition.marginal_cost=3.
method: dynamicmerger.SolveRadioGame
request:
  formats: [radio]
  price_competition:
    listener_types:
      - {utility: 2}
    price_coefficient: -1
    marginal_cost: 0.5
  marginal_cost_synergy: {portfolio_factors: [1, 0.5, 0.34]}
  national_owners:
    - {name: corporation, stations: [1]}
  local_stations: [3]
  acquisition: {arrival_rate: 1, cost: 0.5, shock_scale: 0.2}
  discount_rate: 0.05
  policy: {ownership_cap: 3}
  states:
    - {name: three firms, national_stations: [[2]], local_stations: [2]}
  horizons: [1, 5, 20]
