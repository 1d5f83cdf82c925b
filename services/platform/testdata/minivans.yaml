# The demand side of Petrin (2002), held at his estimates. The tables are under MERGERLAB_TESTDATA. The
# agents need the further columns named below, and the moments their values and covariances.
method: platform.EstimateDemand
request:
  products: {path: minivans/products.csv}
  columns: {market: market_ids, firm: firm_ids}
  clusters: clustering_ids
  gmm_steps: 1
  sides:
    columns: {price: prices, share: shares}
    characteristics: [constant, hpwt, space, air, mpd, fwd, mi, sw, su, pv, pgnp, trend, trend2]
    instruments: demand_instruments*
    random_coefficients:
      agents: {path: minivans/agents.csv}
      columns: {weight: weights}
      no_mean_price_coefficient: true
      hold_tastes: true
      tastes:
        - {characteristic: constant, draw: nodes0, sigma: 3.23}
        - {characteristic: prices, demographics: {low/income: -7.52, mid/income: -31.13, high/income: -34.49}}
        - {characteristic: hpwt, draw: nodes1, sigma: 4.43}
        - {characteristic: space, draw: nodes2, sigma: 0.46}
        - {characteristic: air, draw: nodes3, sigma: 0.01}
        - {characteristic: mpd, draw: nodes4, sigma: 2.58}
        - {characteristic: fwd, draw: nodes5, sigma: 4.42}
        - {characteristic: mi, demographics: {log(fs)*fv: 0.57}}
        - {characteristic: sw, demographics: {log(fs)*fv: 0.28}}
        - {characteristic: su, demographics: {log(fs)*fv: 0.31}}
        - {characteristic: pv, demographics: {log(fs)*fv: 0.42}}
      micro_moments:
        - {demographic: age, among_buyers_of: mi}
        - {demographic: fs, among_buyers_of: mi}
        - {demographic: age, among_buyers_of: sw}
        - {demographic: fs, among_buyers_of: sw}
        - {demographic: age, among_buyers_of: su}
        - {demographic: fs, among_buyers_of: su}
        - {demographic: age, among_buyers_of: pv}
        - {demographic: fs, among_buyers_of: pv}
        - {characteristic: constant, among_agents: mid}
        - {characteristic: constant, among_agents: high}
