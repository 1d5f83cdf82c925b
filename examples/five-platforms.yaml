# The equilibrium of a competitive bottleneck, from qualities and costs (synthetic data).
#
# The parameters are those of Song (2019), appendix I. Qualities and costs are the means of its draws.
method: platform.SolveEquilibrium
request:
  products: {path: data/five-platforms.csv}
  sides:
    - name: viewers
      market_size: 10
      logit: {price_coefficient: -2, network_coefficient: 1}
    - name: advertisers
      market_size: 1
      multihoming: {mu: 1, sigma: 1}
