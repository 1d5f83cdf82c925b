// Package radio solves the continuous-time game of Jeziorski (2013), "Empirical Model of Dynamic
// Merger Enforcement".
//
// A market has a fixed number of stations, each in one format. National owners hold any number of
// stations, and may buy local owners, who hold one. Both kinds of owner may change a station's format.
// A fringe competes but never moves. In every state the owners earn the profits π of a [StageGame] and
// pay fixed costs F.
//
// Each kind of chance to move reaches an owner at a rate λ. The owner then sees a logit shock of scale σ
// for each alternative, and takes the best or stays put. Its value in a Markov-perfect equilibrium solves
//
//	ρ·V = π − F + Σ_own chances λ·σ·log(1 + Σₐ exp(gainₐ/σ)) + Σ_rivals' moves rate·(V(next) − V)
//
// where the gain from repositioning is V(next) − V − cost, and the gain from an acquisition which is
// blocked with probability G is (1 − G)·(V(next) − V − V_target) − cost. The target is paid its value,
// so being bought adds nothing to its own equation.
//
// [NewGame] solves a [Model]'s stage game in every state, once for all policies. [Game.Solve] finds
// an equilibrium under a [Policy], and [Equilibrium.Forecast] follows the market through time.
// [Plan.Size] says beforehand how many states and how much memory those steps need.
//
// # Reading the source
//
// The primitives are in model.go, state.go, stage.go and policy.go. The stage game's first-order
// conditions are in conditions.go, and nash.go solves them. The equation above is in bellman.go and
// choice.go, and block.go iterates on it. Forecasts are exact in forward.go and simulated in
// simulation.go.
//
// With K national owners and F formats, a state has K + F players. The first K are the national owners,
// sorted with the largest portfolio first; an owner's place in that order is its slot. Player K + f
// stands for any one of the local owners in format f.
package radio
