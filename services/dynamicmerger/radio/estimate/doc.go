// Package estimate recovers the costs of the radio game from markets' histories, in the two stages of
// sections 5.2 and 5.3 of Jeziorski (2013). Time is in months.
//
// Both stages give every open move a logit index u, and so a rate λ·exp(u)/(1 + Σ exp(u)), and maximise the
// same likelihood. Between two snapshots the order of events is not seen. The order is integrated out by the
// Chapman–Kolmogorov equations on the latent states, which are the subsets of those events; any other move
// leads to a coffin state.
//
// In the first stage, u is a polynomial in the state. In the second stage, u is the move's gain over its shock
// scale, where an owner's value is the value of following the first stage's rates:
//
//	V = E ∫ e^(−ρt)·(π − F) dt + E Σ_own moves e^(−ρt)·(shock − cost − price)
//
// The price is the target's V. Given the parameters, V is linear in a few sums over a path, which are
// therefore simulated once.
//
// # Reading the source
//
// [Problem.Estimate] in problem.go lists the steps. Their files are:
//
//   - the data: sample.go, market.go and latent.go, with the numbering of states and moves in shape.go;
//   - the likelihood of both stages: menu.go, odds.go, kolmogorov.go, likelihood.go and maximise.go;
//   - the first stage: variables.go, polynomial.go and firststage.go;
//   - the simulated values: graph.go, paths.go, value.go, tally.go and gains.go;
//   - the second stage: parameters.go, starts.go and secondstage.go;
//   - the standard errors: sensitivity.go, influence.go and inference.go.
package estimate
