# What if the merged chain had kept either party's efficiency process? A synthetic model.
# To use a fitted one, add --set model.path=DIR/model.json.
method: retail.SimulateCounterfactuals
request:
  model: {path: data/retail-model.yaml}
  path_count: 200
