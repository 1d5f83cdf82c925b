# Did expansion change at a merger? Regressions and Chow tests on a synthetic panel.
method: retail.DescribeExpansion
request:
  panel: {path: data/retail-panel.csv}
  covariates: [population, rent]
  merger: {firms: [Cedar, Dahlia], period: 2006, merged_firm: CedarDahlia}
