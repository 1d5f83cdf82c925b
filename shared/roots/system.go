package roots

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/convergence"
)

// System writes its equations at x to f and, unless jacobian is nil, all their derivatives to
// jacobian. A value that is not finite marks x as outside the system's domain.
type System func(f []float64, jacobian *mat.Dense, x []float64)

// Settings bound the residual, and the evaluations of the Jacobian.
type Settings = convergence.Settings

// Result is where a solver stopped.
type Result = convergence.Result

// begin evaluates the system at start, into f.
func begin(system System, f, start []float64, s Settings) Result {
	r := Result{X: slices.Clone(start)}
	system(f, nil, r.X)
	record(&r, f, s)
	return r
}

// record sets the residual of a result from the equations f at its point.
func record(r *Result, f []float64, s Settings) {
	r.Residual = largest(f)
	r.Converged = r.Residual <= s.Tolerance
}

// unfinished reports whether a solver needs another iteration and may take it.
func unfinished(r Result, s Settings) bool {
	return !r.Converged && r.Iterations < s.MaxIterations && !math.IsInf(r.Residual, 1)
}

// largest returns the largest absolute element, or +Inf if any element is NaN.
func largest(x []float64) float64 {
	top := 0.0
	for _, v := range x {
		top = max(top, math.Abs(v))
	}
	if math.IsNaN(top) {
		return math.Inf(1)
	}
	return top
}

// finite reports whether every element is finite.
func finite(x []float64) bool {
	return !math.IsInf(largest(x), 1)
}
