// Package radio solves the continuous-time game of Jeziorski (2013), "Empirical Model of Dynamic
// Merger Enforcement".
//
// A market has a fixed number of stations, each in one format. National owners hold any number, and
// may buy local owners, who hold one. Both may change a station's format. A fringe competes but never
// moves. In every state the owners earn the profits π of a [StageGame] and pay fixed costs F.
//
// Each kind of chance to move reaches an owner at a rate λ. It then sees a logit shock of scale σ for
// each alternative, and takes the best or stays put. Its value in a Markov-perfect equilibrium solves
//
//	ρ·V = π − F + Σ_own chances λ·σ·log(1 + Σₐ exp(gainₐ/σ)) + Σ_rivals' moves rate·(V(next) − V)
//
// where the gain from repositioning is V(next) − V − cost, and that from an acquisition which is
// blocked with probability G is (1 − G)·(V(next) − V − V_target) − cost. The target is paid its value,
// so being bought adds nothing to its own equation.
//
// [NewGame] solves a [Model]'s stage game in every state, once for all policies. [Game.Solve] finds
// an equilibrium under a [Policy], and [Equilibrium.Forecast] follows it through time. [Plan.Size]
// says beforehand how large all that is.
package radio
