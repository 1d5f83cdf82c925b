# The coffee merger with CES demand, in which shares are of spending (synthetic data).
#
# The market's size is a budget in currency: here 9 for each potential customer.
method: platform.SimulateMerger
request:
  products: {path: data/coffee.csv}
  sides:
    - name: shoppers
      columns: {market_size: 9 * market_size}
      ces: {substitution_elasticity: 4}
  mergers:
    - firms: [Alba, Brio]
