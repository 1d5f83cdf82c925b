# The reverse auction with truthful bids, in a synthetic region.
#
# To withhold a station, add --set 'bids={station: 101, bid: 900}'.
method: auction.RunAuction
request:
  stations: {path: data/auction-stations.csv}
  constraints:
    domains: {path: data/auction-domains.csv}
    interference: {path: data/auction-interference.csv}
    max_channel: 20
  focal_market: Harbor City
