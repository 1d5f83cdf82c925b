// Package roots solves square systems of nonlinear equations with dense Jacobians.
//
// [Newton] is quick from a good start. [LeastSquares] finds the nearest thing to a root where
// there may be none. [Follow] tracks a root as a parameter moves, and says where it is lost.
// [Bracket] solves one equation in one unknown.
//
// Steps are measured in the units of the unknowns, which should vary on a scale of about 1. A
// residual is the largest absolute value among the equations. An iteration costs O(n³).
package roots
