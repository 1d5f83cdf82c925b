# A merger that a myopic regulator approves, although it drives a rival out (calibrated).
#
# Example 2 of Jeziorski (2013). The paper gives no parameters: they are calibrated to its finding.
# Two stations in one format are cheap to run, only local owners move, and no later merger happens.
method: dynamicmerger.ReviewRadioMerger
request:
  market:
    formats: [music, talk]
    price_competition:
      listener_types:
        - {weight: 0.5, utility: [2.6, -1.1]}
        - {weight: 0.5, utility: [-1.1, 2.6]}
      price_coefficient: -0.88
      marginal_cost: 1.25
    marginal_cost_synergy: {same_format: -1}
    national_owners:
      - {name: corporation, stations: [1, 0]}
    local_stations: [2, 2]
    repositioning: {arrival_rate: 0, local_arrival_rate: 1, cost: 0.3, shock_scale: 0.08}
    discount_rate: 0.05
  merger: {acquirer: corporation, target_format: music}
  horizons: [0, 5, 20]
