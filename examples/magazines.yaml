# Two German publishers of TV magazines merge: prices for readers and advertisers.
#
# Data and estimates: Song (2019), "Estimating Platform Market Power in Two-Sided Markets with an
# Application to Magazine Advertising", Tables 10 and 11; data collected by Ulrich Kaiser.
# The market is the third quarter of 2009, and prices are in euros for all issues of the quarter.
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
  compare_one_sided: true
