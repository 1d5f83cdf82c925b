# Static rules and authorities without commitment, ranked in the large market.
#
# Parameters: Mermelstein, Nocke, Satterthwaite and Whinston (2012), section 4.
# For the small market, add --set demand.scale=20.
method: dynamicmerger.SearchCapitalPolicies
request:
  demand: {scale: 30, choke_price: 3, exponent: 1}
  production: {capital_share: 0.333333333333, returns_to_scale: 1.1}
  investment:
    augmentation_cost: {low: 3, high: 6}
    greenfield_cost: {low: 6, high: 7}
    depreciation: 0.2
    max_capital: 20
  discount_factor: 0.8
  proposal_cost: {low: 0, high: 1}
  objective: aggregate_value
  skip_families: true
  policies:
    - policy: {static_surplus: {objective: consumer_value}}
    - policy: {static_surplus: {objective: aggregate_value}}
    - policy: {markov_perfect: {objective: consumer_value, blocking_cost: {low: 0, high: 1}}}
    - policy: {markov_perfect: {objective: aggregate_value, blocking_cost: {low: 0, high: 1}}}
    - name: failing firms only
      policy: {herfindahl: {threshold: 0.85}}
