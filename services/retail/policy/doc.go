// Package policy is the first stage: the ordered probit
//
//	P(action ≤ j) = Φ(cutoffⱼ − index − Z)
//
// by maximum likelihood, where Z is the latent efficiency of package model, or 0.
//
// Given a firm's counts in a market, Z is a known path plus σ·x, where x is a stationary AR(1) with
// unit variance and σ = ψ/√(1−δ²). So each series has a one-dimensional filter of its own. The grid
// filter integrates x out by the trapezoid rule, whose error falls exponentially, and carries exact
// first and second derivatives, so Newton's method finds the maximum. A market's effect is integrated
// out, or if it is fixed eliminated from each step, which keeps the cost linear in markets.
//
// Z enters the index with a loading of 1, which sets its scale. Its level is set by a firm effect of
// 0, for the reference firm or for each firm that has cutoffs of its own, and by market effects whose
// mean is 0.
package policy
