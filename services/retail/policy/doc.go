// Package policy is the first stage of the retail model. It estimates the ordered probit
//
//	P(action ≤ j) = Φ(cutoffⱼ − index − Z)
//
// by maximum likelihood, where Z is the latent efficiency of package model, or 0. [Estimate] fits the policy, and
// [Result.Track] says what the actions tell of Z.
//
// # Method
//
// A series is one firm in one market. Given the series' counts of stores, Z is a known path plus σ·x, where x is a
// stationary AR(1) with unit variance and σ = ψ/√(1−δ²). So each series has a one-dimensional filter of its own. The
// grid filter integrates x out by the trapezoid rule, whose error falls exponentially, and carries exact first and
// second derivatives, so Newton's method finds the maximum. A market's effect is integrated out if it is random, and
// eliminated from each Newton step if it is fixed. Either way the cost is linear in the number of markets.
//
// # Normalisation
//
// Z enters the index with a loading of 1, which sets its scale. Its level is set by a firm effect of 0, for the
// reference firm or for each firm that has cutoffs of its own, and by market effects whose mean is 0.
//
// # Notation
//
//	θ  all parameters but the markets' fixed effects, as the optimiser sees them
//	ν  the private shock, which is standard normal
//	δ  the retention of Z
//	ψ  the standard deviation of the shock to Z
//	σ  the standard deviation of Z about its known path
//	η  a market's effect
//
// # Reading order
//
// estimate.go runs the fit. problem.go prepares the data: sample.go chooses the observations, design.go the terms,
// and layout.go numbers the parameters. likelihood.go adds up the series, each of which goes through path.go, filter.go
// and derivatives.go. newton.go climbs the likelihood, and result.go turns the maximum into a [Result].
package policy
