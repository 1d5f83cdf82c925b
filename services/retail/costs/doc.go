// Package costs is the third stage of the retail model. It finds the costs under which the fitted policies are best
// responses, by the inequalities of Bajari, Benkard and Levin.
//
// An alternative policy moves one cutoff, in one observed state, for one period. The firm then takes the neighbouring
// action at the private shocks between the old cutoff and the new, and must not gain:
//
//	g = Σₜ ρᵗ·E[Δ(margin·revenue) − θ·Δterms] ≥ 0
//
// where Δ is the fitted action less the other, for each store of difference. By the one-shot deviation principle these
// inequalities imply those of lasting deviations, and they are far less noisy. g is linear in θ, so each inequality is
// simulated once, and Σ min(g, 0)² is a convex piecewise quadratic.
//
// deviations.go draws the deviations, forward.go simulates their inequalities, and system.go solves those for θ, with
// the search in minimise.go. Where many θ fit equally well, extent.go measures the set.
package costs
