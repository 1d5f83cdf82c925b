# Listeners' demand, with advertising as its price (synthetic data).
#
# The true coefficient on advertising is -1.2, and the true deviation of the taste for talk is 2.
method: platform.EstimateDemand
request:
  products: {path: data/radio-sales.csv}
  columns: {market: market_month, product: station, firm: station}
  sides:
    - name: listeners
      columns: {price: advertising}
      characteristics: [fringe]
      fixed_effects: [market_format]
      instruments: [cost_shifter]
      built_instruments: {sums: [is_talk, cost_shifter]}
      random_coefficients:
        tastes: [{characteristic: is_talk, sigma: 1}]
        draws: {rule: gauss_hermite, count: 15}
