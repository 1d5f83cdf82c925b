// Package supply estimates the supply side of the radio stage game, as in appendix B.2 of Jeziorski (2013).
//
// A station with rating r and advertising q earns θ₁·(r·(1 + slope·v) − c)·q, where v = Σ ω·q over all stations.
// With l running over its owner's stations, station j's first-order condition is
//
//	rⱼ + Σₗ qₗ·∂rₗ/∂qⱼ + slope·(rⱼ·vⱼ + Σₗ qₗ·(rₗ·ω[l][j] + vₗ·∂rₗ/∂qⱼ)) = cⱼ
//
// The paper's equation B.2 drops the last sum's qₗ, and sums v over the owner's stations alone; the condition here
// follows from its equations 5.1 and 5.4. Marginal cost c is linear in dummies for months, the quality ξ, a
// dummy for another of the owner's stations in the format, and any shifters. Given listeners' demand, the
// condition is a linear equation with one endogenous regressor.
package supply
