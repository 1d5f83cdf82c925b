# Nevo's (2000) specification and starting values. The tables are under MERGERLAB_TESTDATA.
method: platform.EstimateDemand
request:
  products: {path: cereal/products.csv}
  columns: {market: market_ids, product: product_ids, firm: firm_ids}
  gmm_steps: 1
  sides:
    columns: {price: prices, share: shares}
    fixed_effects: product_ids
    instruments: demand_instruments*
    random_coefficients:
      agents: {path: cereal/agents.csv}
      columns: {weight: weights}
      tastes:
        - characteristic: constant
          draw: nodes0
          sigma: 0.3302
          demographics: {age: 0.2037, income: 5.4819}
        - characteristic: prices
          draw: nodes1
          sigma: 2.4526
          demographics: {child: 2.6342, income: 15.8935, income_squared: -1.2}
        - characteristic: sugar
          draw: nodes2
          sigma: 0.0163
          demographics: {age: 0.0511, income: -0.2506}
        - characteristic: mushy
          draw: nodes3
          sigma: 0.2441
          demographics: {age: -0.8091, income: 1.265}
