# The autoregression of two market covariates in a synthetic panel.
method: retail.EstimateCovariateProcess
request:
  panel: {path: data/retail-panel.csv}
  covariates: [population, rent]
