# The magazine merger with a remedy: the cover prices of the two monthlies are frozen.
#
# Data and estimates: Song (2019); data collected by Ulrich Kaiser. See the example magazines.
method: platform.SimulateMerger
request:
  products: {path: data/magazines.csv}
  columns: {product: magazine, firm: publisher}
  sides:
    - name: readers
      columns: {price: reader_price, quantity: readers, nest: issues}
      market_size: 40000000
      logit: {price_coefficient: -0.14, network_coefficient: 2.855, nesting_parameter: 0.292}
    - name: advertisers
      columns: {price: advertiser_price, quantity: advertisers}
      market_size: 152
      multihoming: {sigma: 1.359}
  mergers:
    - firms: [BMK, WAZ]
  fixed_prices:
    - {side: readers, products: [BMK6, WAZ4]}
