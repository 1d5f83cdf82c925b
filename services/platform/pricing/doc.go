// Package pricing solves the Bertrand game among multi-product firms on one or two sides of a
// market. Vectors are stacked as in package demand.
//
// The firm f that sets price i maximises Σ_k κ_fk·(p_k − c_k)·q_k, where κ is 1 for its own
// products, 0 for a rival's, and in between under partial ownership. Its first-order condition,
// divided by qᵢ to free it of units, is
//
//	Fᵢ = 1 + Σ_k κ_fk·(p_k − c_k)·(∂q_k/∂pᵢ) / qᵢ = 0
//
// A residual is the largest |Fᵢ|. [RecoverCosts] solves these equations for costs, and
// [Game.Solve] and [Game.Continue] for prices.
//
// With one side, the logit structure keeps time and memory linear in the number of products. With
// random coefficients an iteration costs firms × products × agents. With two sides, the equations are
// solved in the demand indices by Newton's method, at O(J³) an iteration.
package pricing
