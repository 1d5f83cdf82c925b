# The demand for advertising and marginal costs, from the owners' first-order conditions (synthetic data).
#
# The true price slope is -0.04, the marginal cost 0.8 and the synergy -0.05. The demand is what the example
# radio-listeners writes.
method: dynamicmerger.EstimateRadioSupply
request:
  stations: {path: data/radio-sales.csv}
  demand: {path: data/radio-demand.json}
  national_owners: [Apex, Crest]
  advertisers:
    columns:
      - {name: weight, numbers: [1, 1]}
      - {name: music, numbers: [0.75, 0.25]}
      - {name: talk, numbers: [0.25, 0.75]}
  cost_shifters: [cost_shifter]
  discount_rate: 0.008
  draws: 32
