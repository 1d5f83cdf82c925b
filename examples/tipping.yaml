# Two ride platforms with strong network effects: the allocations at given prices (synthetic data).
method: platform.ListAllocations
request:
  products: {path: data/tipping.csv}
  sides:
    - name: riders
      market_size: 10000
      logit: {price_coefficient: -1, network_coefficient: 3}
    - name: drivers
      market_size: 1000
      logit: {price_coefficient: -1, network_coefficient: 3}
