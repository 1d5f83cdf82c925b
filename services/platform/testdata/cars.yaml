# The demand side of Berry, Levinsohn and Pakes (1995), from their estimates. The tables are under
# MERGERLAB_TESTDATA, and the agents need the further column 1/income.
method: platform.EstimateDemand
request:
  products: {path: cars/products.csv}
  columns: {market: market_ids, product: car_ids, firm: firm_ids}
  clusters: clustering_ids
  sides:
    columns: {price: prices, share: shares}
    characteristics: [constant, hpwt, air, mpd, space]
    instruments: demand_instruments*
    random_coefficients:
      agents: {path: cars/agents.csv}
      columns: {weight: weights}
      no_mean_price_coefficient: true
      start_count: 2 # There is a minimum for each sign of air's sigma, and the first start finds the higher.
      tastes:
        - {characteristic: constant, draw: nodes0, sigma: 3.612}
        - {characteristic: prices, demographics: {1/income: -43.501}}
        - {characteristic: hpwt, draw: nodes1, sigma: 4.628}
        - {characteristic: air, draw: nodes2, sigma: 1.818}
        - {characteristic: mpd, draw: nodes3, sigma: 1.050}
        - {characteristic: space, draw: nodes4, sigma: 2.056}
