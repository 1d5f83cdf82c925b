// Package roots solves square systems of nonlinear equations with dense Jacobians.
//
// [Newton] is quick from a good start. [LeastSquares] finds the nearest thing to a root where
// there may be none. [Follow] tracks a root as a parameter moves, and says where the root is lost.
// [Bracket] solves one equation in one unknown.
//
// Steps are measured in the units of the unknowns, which should vary on a scale of about 1. A
// residual is the largest absolute value among the equations. An iteration costs O(n³).
//
// # LeastSquares or leastsquares.Minimise
//
// Both are the Levenberg–Marquardt method. Choose [LeastSquares] when only a root is a success, as with an
// equilibrium. Near a root J′J is all of the Hessian, so a step needs only an LU factorisation, and a trial point
// needs no Jacobian.
//
// Choose [github.com/mergerlab/mergerlab/shared/leastsquares.Minimise] when the minimum itself is the answer, as with
// an estimate. It pays for eigenvectors and second derivatives in order to converge where the residuals stay large.
// The two take different steps, so neither can stand in for the other without changing results.
package roots
