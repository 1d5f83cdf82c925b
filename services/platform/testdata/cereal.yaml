# Nevo's (2000) specification and starting values. The tables are under MERGERLAB_TESTDATA, in PyBLP's names.
method: platform.EstimateDemand
request:
  products: {path: cereal/products.csv}
  gmm_steps: 1
  sides:
    fixed_effects: product_ids
    random_coefficients:
      agents: {path: cereal/agents.csv}
      tastes:
        - characteristic: constant
          sigma: 0.3302
          demographics: {age: 0.2037, income: 5.4819}
        - characteristic: prices
          sigma: 2.4526
          demographics: {child: 2.6342, income: 15.8935, income_squared: -1.2}
        - characteristic: sugar
          sigma: 0.0163
          demographics: {age: 0.0511, income: -0.2506}
        - characteristic: mushy
          sigma: 0.2441
          demographics: {age: -0.8091, income: 1.265}
