# Ownership caps compared in two synthetic radio markets (calibrated).
#
# The figures marked with a table are estimates of Jeziorski (2013), for a market of 1.5 to 3.5 million
# people in its category 2. The rest are made up, as are the demographics. Money is in millions of
# dollars, and time in months.
method: dynamicmerger.CompareRadioRegimes
request:
  markets:
    - &market
      name: eight local owners
      national_owners: [{name: first chain}, {name: second chain}]
      local_stations: [3, 2, 3]
      fringe: {stations: [4, 2, 6], quality: -0.689, fixed_cost: 0.01}
      formats: [adult, hits, talk]
      quantity_competition:
        format_utility: [-1.148, -0.145, -2.16]    # Table 5, plus made-up quality, band and power
        format_utility_deviation: [0.083, 0.052, 0.499]
        advertising_coefficient: -1.226
        advertising_coefficient_deviation: 0.083
        demographics: {path: data/radio-demographics.csv}
        demographic_effects:                       # Table 6
          - {column: age, utility: [0.001, -1.066, 0.069]}
          - {column: sex, utility: [-0.217, 0.540, -0.411]}
          - {column: education, utility: [0.271, 1.529, 0.674]}
          - {column: income, utility: [-0.116, -0.796, -0.086]}
          - {column: black, utility: [-0.496, 3.367, 0.937]}
          - {column: hispanic, utility: [-1.278, -0.612, 0.725]}
        price_slope: -0.03                         # Table 8
        marginal_cost: 1.67                        # Table 9
        price_scale: 0.15
        format_weights: [[0.5, 0.25, 0.25], [0.25, 0.5, 0.25], [0.25, 0.25, 0.5]]
        nuisance_cost: 1.5
      marginal_cost_synergy: {same_format: -0.05}  # Table 10
      fixed_cost:                                  # Tables 22 to 24
        per_station: [0.06, 0.09, 0.04]
        format_exponent: 0.786
        portfolio_exponent: 0.786
        national_factor: 0.963
      acquisition:                                 # Table 25
        {arrival_rate: 1, cost: 3.917, cost_per_profit: 2.653, shock_scale: 1.030, shock_scale_per_profit: 0.086}
      repositioning:                               # Table 27
        arrival_rate: 1
        cost_per_profit: 2.084
        shock_scale: 1.713
        shock_scale_per_profit: 0.069
        overrides:
          - {owner_type: national, from_format: adult, to_format: hits, cost: 8.873}
          - {owner_type: national, from_format: adult, to_format: talk, cost: 8.538}
          - {owner_type: national, from_format: hits, to_format: adult, cost: 6.949}
          - {owner_type: national, from_format: hits, to_format: talk, cost: 8.381}
          - {owner_type: national, from_format: talk, to_format: adult, cost: 7.611}
          - {owner_type: national, from_format: talk, to_format: hits, cost: 10.003}    # scaled from Table 26
          - {owner_type: local, from_format: adult, to_format: hits, cost: 8.887}
          - {owner_type: local, from_format: adult, to_format: talk, cost: 6.450}
          - {owner_type: local, from_format: hits, to_format: adult, cost: 5.093}
          - {owner_type: local, from_format: hits, to_format: talk, cost: 4.929}
          - {owner_type: local, from_format: talk, to_format: adult, cost: 8.100}
          - {owner_type: local, from_format: talk, to_format: hits, cost: 10.420}
      discount_rate: 0.004
    - <<: *market
      name: one chain
      national_owners: [{name: chain, stations: [1, 0, 0]}]
      local_stations: [2, 2, 2]
      fringe: {stations: [2, 1, 3], quality: -0.689, fixed_cost: 0.01}
  regimes:
    - {name: 1996 Act, policy: {cap_preset: telecom_act_1996_same_service}}
    - {name: cap of 2, policy: {ownership_cap: 2}}
    - {name: "cap of 2, one market each", policy: {ownership_cap: 2}, national_factor: 1}
    - {name: cap of 5, policy: {ownership_cap: 5}}
    - {name: "cap of 5, listener test", policy: {ownership_cap: 5, static_criterion: listener_surplus}}
  horizons: [60, 120, 240]
  solver: {start_count: 1}
