# A firm withholds one of its two TV stations, and the auction pays 1,800 in place of 1,000.
#
# The example of Doraszelski, Seim, Sinkinson and Wang: three stations, and room for one on the air.
method: auction.FindEquilibria
request:
  stations: {path: data/three-stations.csv}
  constraints:
    domains: {path: data/three-domains.csv}
    interference: {path: data/three-interference.csv}
