// Package shared is the root of mergerlab's numerics module, which depends on gonum alone.
//
// To find the package for a job:
//
//	roots         solves f(x) = 0, and follows a root as a parameter moves
//	fixedpoint    solves x = g(x) without derivatives, for vectors of any length
//	leastsquares  minimises a sum of squares that need not reach 0
//	regression    fits linear models and absorbs fixed effects
//	gmm           estimates by instrumental variables and the generalised method of moments
//	logit         gives nested-logit shares and their derivatives
//	mixedlogit    gives random-coefficients logit shares, and inverts them
//	parallel      spreads a loop over cores or processes
//	progress      reports how far a long loop has come
//	numbering     turns names into positions
//	fastexp       is a quicker exponential for hot kernels
//	convergence   holds the settings and the result that roots and fixedpoint share
//
// The packages follow the same conventions:
//
//   - Results go to a dst argument, which comes first and must not overlap the inputs.
//   - A wrong shape is a programming error and panics. Callers validate users' input first.
//   - A solver that fails to converge says so in its result. Its error is kept for cancellation.
//   - Results do not depend on the number of threads.
package shared
