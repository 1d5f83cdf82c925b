# Synthetic: four made-up chains in 36 made-up markets, written by hand and fitted to nothing.
# Cedar and Dahlia merge in 2006, and the merged firm keeps less of its efficiency than either did.
covariates: [population, rent]
covariate_process:
  - {covariate: population, lags: [0.97, 0], covariances: [0.06, 0.02]}
  - {covariate: rent, lags: [0.05, 0.8], covariances: [0.02, 0.3]}
firms:
  - &chain
    firm: Aster
    actions: [-2, 0, 1, 3, 6]
    cutoffs: [-2.2, -0.2, 0.7, 2.2]
    index:
      - {name: rival_stores, value: -0.012}
      - {name: population, value: 0.5}
      - {name: rent, value: -0.3}
    efficiency: {retention: 0.75, size_spillover: 0.002, shock_sd: 0.7}
    revenue:
      terms:
        - {name: constant, value: 40}
        - {name: stores, value: 150}
        - {name: stores*population, value: 8}
        - {name: stores*rivals, value: -0.2}
        - {name: efficiency, value: 10}
      error_sd: 20
      margin: 0.2
    costs:
      - {name: opened, value: 280}
      - {name: opened^2, value: 7}
      - {name: closed, value: -230}
      - {name: shock, value: 25}
      - {name: stores*rent, value: 2}
      - {name: stores*efficiency, value: -8}
  - {<<: *chain, firm: Birch, efficiency: {firm_effect: 0.05, retention: 0.6, size_spillover: 0.004, shock_sd: 0.7}}
  - {<<: *chain, firm: Cedar, efficiency: {firm_effect: 0.05, retention: 0.8, size_spillover: 0.002, shock_sd: 0.7}}
  - {<<: *chain, firm: Dahlia, efficiency: {firm_effect: -0.05, retention: 0.65, size_spillover: 0.003, shock_sd: 0.7}}
merger: {firms: [Cedar, Dahlia], period: 2006, merged_firm: CedarDahlia}
firms_after:
  - {<<: *chain, firm: CedarDahlia, efficiency: {firm_effect: 0, retention: 0.4, size_spillover: 0.002, shock_sd: 0.7}}
snapshots:
  - period: 1988
    markets:
      - {market: M01, effect: -0.093, covariates: [0.67, 2.28]}
      - {market: M02, effect: -0.090, covariates: [-0.95, -2.43]}
      - {market: M03, effect: 0.055, covariates: [0.66, -0.52]}
      - {market: M04, effect: -0.182, covariates: [-0.39, 0.46]}
      - {market: M05, effect: -0.010, covariates: [0.22, 0.29]}
      - {market: M06, effect: -0.179, covariates: [-0.43, 1.29]}
      - {market: M07, effect: 0.090, covariates: [1.50, 0.03]}
      - {market: M08, effect: 0.018, covariates: [-0.45, 0.73]}
      - {market: M09, effect: 0.110, covariates: [0.48, -1.04]}
      - {market: M10, effect: -0.039, covariates: [-0.46, 1.05]}
      - {market: M11, effect: 0.033, covariates: [-0.10, -0.33]}
      - {market: M12, effect: -0.021, covariates: [0.21, -0.03]}
      - {market: M13, effect: -0.058, covariates: [-0.00, -1.93]}
      - {market: M14, effect: 0.013, covariates: [1.75, 0.20]}
      - {market: M15, effect: -0.099, covariates: [-0.88, 0.98]}
      - {market: M16, effect: -0.027, covariates: [0.31, 0.02]}
      - {market: M17, effect: 0.057, covariates: [1.05, 2.26]}
      - {market: M18, effect: 0.006, covariates: [0.55, 1.59]}
      - {market: M19, effect: -0.031, covariates: [2.16, -1.02]}
      - {market: M20, effect: 0.177, covariates: [-0.52, 0.78]}
      - {market: M21, effect: 0.006, covariates: [-1.71, -0.27]}
      - {market: M22, effect: -0.045, covariates: [1.29, 1.04]}
      - {market: M23, effect: 0.014, covariates: [0.58, -1.90]}
      - {market: M24, effect: -0.040, covariates: [2.35, 0.55]}
      - {market: M25, effect: -0.029, covariates: [0.77, 0.49]}
      - {market: M26, effect: -0.027, covariates: [-1.72, -1.43]}
      - {market: M27, effect: 0.164, covariates: [-1.22, 1.92]}
      - {market: M28, effect: 0.003, covariates: [-0.83, -0.24]}
      - {market: M29, effect: 0.016, covariates: [-0.25, 0.57]}
      - {market: M30, effect: 0.055, covariates: [0.50, 0.27]}
      - {market: M31, effect: 0.163, covariates: [-1.26, -3.14]}
      - {market: M32, effect: -0.016, covariates: [0.17, 0.27]}
      - {market: M33, effect: -0.048, covariates: [1.23, -0.10]}
      - {market: M34, effect: 0.199, covariates: [-0.61, 0.41]}
      - {market: M35, effect: -0.115, covariates: [-1.55, -1.04]}
      - {market: M36, effect: -0.028, covariates: [-1.01, 0.29]}
