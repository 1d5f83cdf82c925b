// Package leastsquares minimises a sum of squares ‖r(x)‖² that need not reach 0, such as a GMM objective.
//
// [Minimise] is Levenberg and Marquardt's method. Half the Hessian of the sum is
//
//	JᵀJ + Σ rᵢ·∇²rᵢ
//
// and with large residuals JᵀJ alone is a poor guide. So the search learns the second term, the correction, from its
// steps by symmetric rank-one updates, and uses the correction whenever it predicted the last step better. Where
// progress stalls, finite differences of the gradient replace the learnt correction.
//
// # Minimise or roots.LeastSquares
//
// Choose [Minimise] to fit parameters. It takes any number of residuals and unknowns in any units, and it has converged
// at any minimum, however large the sum is there.
//
// Choose [github.com/mergerlab/mergerlab/shared/roots.LeastSquares] to solve as many equations as unknowns, where only
// a root is a success. Its steps cost much less: it factorises by LU where Minimise takes eigenvectors, and it judges a
// trial point without the Jacobian, which Minimise needs at every point.
//
// The two also scale and damp their steps by different rules, so from the same start they visit different points, and
// neither can stand in for the other without changing results.
package leastsquares
