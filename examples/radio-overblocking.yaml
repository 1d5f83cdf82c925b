# A merger that a myopic regulator blocks, although entry repairs its harm (calibrated).
#
# Example 1 of Jeziorski (2013). The paper gives no parameters: demand is calibrated to the myopic
# column of its Table 2, and the rest to its finding. No later merger happens.
method: dynamicmerger.ReviewRadioMerger
request:
  market:
    formats: [music, talk]
    price_competition:
      listener_types:
        - {weight: 0.5, utility: [2.6, -1.1]}
        - {weight: 0.5, utility: [-1.1, 2.6]}
      price_coefficient: -0.88
      marginal_cost: 1
    fixed_cost: {per_station: 0.17, portfolio_exponent: 0.26}    # two stations cost 0.204
    national_owners:
      - {name: corporation, stations: [1, 0]}
    local_stations: [1, 3]
    repositioning: {arrival_rate: 1, cost: 2.5, shock_scale: 0.5}
    discount_rate: 0.05
  merger: {acquirer: corporation, target_format: music}
  horizons: [0, 5, 20]
