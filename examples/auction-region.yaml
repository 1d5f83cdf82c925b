# The repacking region of a synthetic TV market, with volumes from population and interference.
method: auction.BuildRegion
request:
  stations: {path: data/auction-stations.csv}
  constraints:
    domains: {path: data/auction-domains.csv}
    interference: {path: data/auction-interference.csv}
    max_channel: 20
  focal_market: Harbor City
