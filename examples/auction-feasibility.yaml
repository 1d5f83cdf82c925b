# Whether all the stations of a synthetic country fit on channels 14 to 20.
#
# They do not. They fit with --set constraints.max_channel=25. For the formula, add
# --set export_dimacs=true --out results.
method: auction.CheckFeasibility
request:
  stations: {path: data/auction-stations.csv}
  constraints:
    domains: {path: data/auction-domains.csv}
    interference: {path: data/auction-interference.csv}
    max_channel: 20
