# Policies, revenue and costs before and after a merger, from a synthetic panel.
# --out saves the fitted model.json. For standard errors of every stage, add bootstrap: {replication_count: 50}.
# The panel's policies were written by hand and are no equilibrium, so costs fit them only roughly.
method: retail.EstimateModel
request:
  panel: {path: data/retail-panel.csv}
  covariates: [population, rent]
  merger: {firms: [Cedar, Dahlia], period: 2006, merged_firm: CedarDahlia}
  excluded_periods: {first: 2004, last: 2005}
  actions: [-2, 0, 1, 3, 6]
  efficiency: {}
  # As in the paper, size acts through efficiency alone. That makes the two regimes' processes comparable.
  fixed: {name: own_stores, value: 0}
  revenue: {margin: 0.2}
  costs: {discount_factor: 0.9, shifters: [rent], terms: [opened^2]}
