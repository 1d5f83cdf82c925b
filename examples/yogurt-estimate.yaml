# Demand with random coefficients, demographics and a micro moment (synthetic data).
#
# The data are in equilibrium at a price coefficient of -2, plus 0.4 for each unit of income, and a
# standard deviation of 1.5 in the taste for sugar. The tastes below are starting values.
method: platform.EstimateDemand
request:
  products: {path: data/yogurt.csv}
  sides:
    - name: shoppers
      characteristics: [constant, sugar]
      instruments: [milk_price]
      built_instruments:
        sums: [constant, milk_price]
        quadratic_differentiation: [sugar, milk_price]
      random_coefficients:
        agents: {path: data/yogurt-agents.csv}
        tastes:
          - {characteristic: price, demographics: {income: 0.1}}
          - {characteristic: sugar, sigma: 0.5}
        draws: {rule: gauss_hermite, count: 9}
        micro_moments:
          - {name: buyers' mean income, demographic: income, among_buyers_of: constant, value: 0.3, standard_error: 0.01}
        start_count: 3
