// Package estimate handles the three methods that estimate the retail model from a panel:
//
//   - [CovariateProcess] fits the autoregression of the markets' covariates.
//   - [Policy] fits the first stage alone, which is the chains' policies and their latent efficiency.
//   - [Model] fits the process and all three stages, and returns a model that can be simulated.
//
// The files named for options read a request into the model packages' specs, and rows.go lays out what comes back.
package estimate
