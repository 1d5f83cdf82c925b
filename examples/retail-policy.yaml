# The expansion policy of synthetic chains before their merger, with their latent efficiency.
# data/retail-model.yaml has the true values.
method: retail.EstimatePolicy
request:
  panel: {path: data/retail-panel.csv}
  covariates: [population, rent]
  actions: [-2, 0, 1, 3, 6]
  entry_and_exit: true
  efficiency: {}
  excluded_periods: {first: 2006}
