# The efficient outcome of a synthetic region, and the auction's value loss ratio.
#
# For the binary program, add --set export_lp=true --out results.
method: auction.SolveEfficientOutcome
request:
  stations: {path: data/auction-stations.csv}
  constraints:
    domains: {path: data/auction-domains.csv}
    interference: {path: data/auction-interference.csv}
    max_channel: 18
  focal_market: Harbor City
