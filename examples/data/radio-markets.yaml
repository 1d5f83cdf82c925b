# Eight synthetic radio markets. Money is in millions of dollars, and time in months. A station's fixed cost is
# 0.4 of its usual profit.
markets:
  - &market
    name: Ashford
    formats: [music, talk]
    national_owners: [{name: Apex}, {name: Crest}]
    local_stations: [4, 3]
    fringe: {stations: [1, 1], quality: -0.7}
    quantity_competition: &stage
      price_scale: 0.05
      format_utility: [-2.0, -2.3]
      format_utility_deviation: [0, 2]
      advertising_coefficient: -1.2
      price_slope: -0.04
      format_weights: [[0.7, 0.3], [0.3, 0.7]]
      marginal_cost: 0.8
      draws: 32
    marginal_cost_synergy: {same_format: -0.05}
    fixed_cost: &fixed {per_station: [0.03115, 0.05509], format_exponent: 0.8, portfolio_exponent: 0.85, national_factor: 0.95}
    acquisition: {arrival_rate: 1, cost: 7, shock_scale: 1.2}
    repositioning: {arrival_rate: 1, cost: 4.5, shock_scale: 1}
    discount_rate: 0.008
  - <<: *market
    name: Brook
    local_stations: [3, 4]
    fringe: {stations: [1, 1], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.11, format_utility: [-2.3, -2.1]}
    fixed_cost: {<<: *fixed, per_station: [0.04663, 0.14145]}
  - <<: *market
    name: Corby
    local_stations: [5, 3]
    fringe: {stations: [1, 1], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.03, format_utility: [-2.1, -2.1]}
    fixed_cost: {<<: *fixed, per_station: [0.01608, 0.03775]}
  - <<: *market
    name: Dale
    local_stations: [4, 4]
    fringe: {stations: [2, 1], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.08, format_utility: [-2.2, -2.0]}
    fixed_cost: {<<: *fixed, per_station: [0.03553, 0.10541]}
  - <<: *market
    name: Eastport
    local_stations: [4, 5]
    fringe: {stations: [1, 1], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.13, format_utility: [-2.1, -2.4]}
    fixed_cost: {<<: *fixed, per_station: [0.06422, 0.11009]}
  - <<: *market
    name: Fenwick
    local_stations: [5, 2]
    fringe: {stations: [1, 2], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.04, format_utility: [-2.4, -2.1]}
    fixed_cost: {<<: *fixed, per_station: [0.01429, 0.04639]}
  - <<: *market
    name: Glen
    local_stations: [3, 6]
    fringe: {stations: [1, 1], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.07, format_utility: [-1.9, -2.2]}
    fixed_cost: {<<: *fixed, per_station: [0.04106, 0.06508]}
  - <<: *market
    name: Holt
    local_stations: [2, 4]
    fringe: {stations: [1, 1], quality: -0.7}
    quantity_competition: {<<: *stage, price_scale: 0.1, format_utility: [-2.2, -2.2]}
    fixed_cost: {<<: *fixed, per_station: [0.05674, 0.15173]}
