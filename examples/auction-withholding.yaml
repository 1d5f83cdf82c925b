# What strategic withholding costs in a synthetic region, over 10 draws of values.
#
# For a remedy, add --set withholding_order=highest_volume_first. For Birch's purchase of Dogwood and
# Elm, add --set columns.owner=owner_after.
method: auction.FindEquilibria
request:
  stations: {path: data/auction-stations.csv}
  constraints:
    domains: {path: data/auction-domains.csv}
    interference: {path: data/auction-interference.csv}
    max_channel: 20
  focal_market: Harbor City
  random_values: {draw_count: 10, log_standard_deviation: 0.3}
