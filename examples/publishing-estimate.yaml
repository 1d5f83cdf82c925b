# Demand for magazines from readers and advertisers, estimated jointly (synthetic data).
#
# The panel has 76 quarters of up to 15 titles, in equilibrium at a price coefficient of -0.4, a network
# coefficient of 0.6, a nesting parameter of 0.3 and a sigma of 0.8. With --out DIR this writes
# DIR/demand.json, which the example publishing-merger takes.
method: platform.EstimateDemand
request:
  products: {path: data/publishing.csv}
  columns: {market: quarter, product: title, firm: publisher}
  sides:
    - name: readers
      columns: {nest: frequency}
      market_size: 1000000
      logit: {nest_size_instrument: true}
      characteristics: [pages]
      fixed_effects: [title, quarter]
      built_instruments:
        nest_sums: [pages]
        other_segments: &elsewhere
          table: {path: data/publishing-other-segments.csv}
          values: [copy_price, ad_price]
    - name: advertisers
      market_size: 150
      multihoming: {}
      characteristics: [pages]
      fixed_effects: [title, quarter]
      built_instruments:
        other_segments: *elsewhere
