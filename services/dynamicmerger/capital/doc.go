// Package capital solves the dynamic game of Mermelstein, Nocke, Satterthwaite and Whinston (2012),
// "Internal versus External Growth in Industries with Scale Economies".
//
// Two firms hold whole units of capital, and a state is the pair (K₁, K₂). In each period:
//
//  1. They see a proposal cost φ and bargain. The authority approves a proposal with probability a.
//  2. After a merger one firm has K₁+K₂, and an entrant with no capital arrives with probability e.
//     If it does not, it has the same chance in each later period.
//  3. They compete in quantities.
//  4. Each sees its own investment costs and adds capital.
//  5. Each unit is lost with probability d.
//
// Write V for a firm's value at step 1, V̄ for its value at step 3, and M and N for the values of the
// merged firm and the entrant before step 2. A symmetric Markov-perfect equilibrium solves
//
//	V̄(K₁,K₂) = π(K₁,K₂) + E max_k [δ·E V(next state | k, the rival's investment) − cost of k]
//	G(K₁,K₂) = M(K₁+K₂) + N(K₁+K₂) − V̄(K₁,K₂) − V̄(K₂,K₁)
//	V(K₁,K₂) = V̄(K₁,K₂) + ½·E(a·G − φ)⁺
//
// where N drops out of G if the entrant is an outsider. [NewGame] prepares a [Model]; [Game.Solve]
// solves it under a [Policy], [Game.Compare] under many, and [Game.Benchmark] hands it to a planner.
//
// To check the code against these equations, read cournot.go for π, investment.go for the choice of k,
// and bellman.go for V̄, G and V. The search for their solution is in iteration.go, and the search for
// an authority's Markov-perfect policy is in authority.go. chain.go follows a solution through time.
package capital
