# Simulate ten years of mergers, formats and sales in 64 synthetic radio markets.
#
# With --out it saves the tables that radio-listeners, radio-supply and radio-estimation read under data/.
method: dynamicmerger.SimulateRadioHistory
request:
  model: {path: data/radio-markets.yaml}
  policy: {ownership_cap: 3}
  copy_count: 8
  sales: {quality_deviation: 0.05, cost_deviation: 0.03, cost_shifter_coefficient: 0.25, month_count: 4}
