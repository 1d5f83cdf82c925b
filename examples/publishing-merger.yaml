# A merger with estimated demand, and intervals for its effects (synthetic data).
#
# The demand is what the example publishing-estimate writes. For your own, use --set demand.path=FILE.
method: platform.SimulateMerger
request:
  products: {path: data/publishing.csv}
  demand: {path: data/publishing-demand.json}
  markets: [2010Q4]
  mergers:
    - firms: [Arbor, Beacon]
  bootstrap: {draw_count: 200}
