# From revenues, survey moments and sales to station values, and what withholding costs (synthetic data).
#
# Money is in dollars, and the true sigma is 690,000. With --out, value_draws.csv goes into RunAuction or
# FindEquilibria by --set value_draws.path=FILE.
method: auction.EstimateStationValues
request:
  stations: {path: data/tv-stations.csv}
  markets: {path: data/tv-markets.csv}
  indices:
    terms: [log(adults), log(advertising), log(income), log(retail_spending)]
    names: [competition, wealth]
  revenue_terms: [log(population), affiliation=ABC|CBS|NBC|Fox, wealth]
  cash_flow:
    moments: {path: data/tv-moments.csv}
    retained_share_terms: [levels(year), affiliation=Fox, affiliation=CW|Independent, joint_sales, competition]
    other_revenue_terms: [affiliation=ABC|CBS|NBC|Fox, log(population), trend]
    fixed_cost_terms: [affiliation=ABC|CBS|NBC|Fox, log(population)]
    start_count: 3
    rank_bands: [20, 40]
  multiples:
    sales: {path: data/tv-sales.csv}
    cash_flow_terms: [affiliation=ABC|CBS|NBC|Fox, wealth]
    stick_terms: [log(population)]
  draw_count: 5
  counterfactual:
    stations: {path: data/auction-stations.csv}
    constraints:
      domains: {path: data/auction-domains.csv}
      interference: {path: data/auction-interference.csv}
      max_channel: 20
    focal_market: Harbor City
