# From ten years of mergers and formats to costs, and to the effect of another cap (synthetic data).
#
# The stage games are what the example radio-supply writes. Money is in millions of dollars, and time in months.
# The true values are in data/radio-markets.yaml. With --out, model.json goes into SolveRadioGame,
# CompareRadioRegimes or ReviewRadioMerger by --set model.path=FILE.
method: dynamicmerger.EstimateRadioGame
request:
  model: {path: data/radio-supply.json}
  stations: {path: data/radio-stations.csv}
  acquisitions: {path: data/radio-acquisitions.csv}
  policy: {ownership_cap: 3}
  path_count: 40
  start_from_first_month: true
  counterfactual:
    regimes:
      - {name: cap of 3, policy: {ownership_cap: 3}}
      - {name: cap of 2, policy: {ownership_cap: 2}}
      - {name: cap of 4, policy: {ownership_cap: 4}}
    solver: {start_count: 1}
