// Package estimate recovers the costs of the radio game from markets' histories, in the two stages of
// sections 5.2 and 5.3 of Jeziorski (2013). Time is in months.
//
// Both stages give every open move a logit index u, and so a rate λ·exp(u)/(1 + Σ exp(u)), and maximise the
// same likelihood. Between two snapshots the order of events is not seen. It is integrated out by the
// Chapman–Kolmogorov equations on the latent states, which are the subsets of those events; any other move
// leads to a coffin state.
//
// In the first stage, u is a polynomial in the state. In the second it is the move's gain over its shock
// scale, where an owner's value is that of following the first stage's rates:
//
//	V = E ∫ e^(−ρt)·(π − F) dt + E Σ_own moves e^(−ρt)·(shock − cost − price)
//
// The price is the target's V. Given the parameters, V is linear in a few sums over a path, which are
// therefore simulated once.
package estimate
