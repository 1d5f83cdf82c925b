# Simulate a synthetic panel of four retail chains, two of which merge.
# With --out it is saved as panel.csv. The other retail examples read it, rounded, as data/retail-panel.csv.
method: retail.SimulatePanel
request:
  model: {path: data/retail-model.yaml}
  period_count: 32
