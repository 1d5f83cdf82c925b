package roots

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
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

func record(r *Result, f []float64, s Settings) {
	r.Residual = largest(f)
	r.Converged = r.Residual <= s.Tolerance
}

func unfinished(r Result, s Settings) bool {
	return !r.Converged && r.Iterations < s.MaxIterations && !math.IsInf(r.Residual, 1)
}

// largest returns the largest absolute element, or +Inf if one is NaN.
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

// factors is an LU factorisation made in place. Unlike mat.LU it estimates no condition number,
// which would double the cost of a small system.
type factors struct {
	lu    blas64.General
	pivot []int
}

// factorize overwrites a, and reports whether it is finite and not singular.
func (f *factors) factorize(a *mat.Dense) bool {
	f.lu = a.RawMatrix()
	if f.pivot == nil {
		f.pivot = make([]int, f.lu.Rows)
	}
	return !math.IsInf(largest(f.lu.Data), 1) && lapack64.Getrf(f.lu, f.pivot)
}

// solve overwrites b with the solution.
func (f *factors) solve(b []float64) {
	lapack64.Getrs(blas.NoTrans, f.lu, blas64.General{Rows: len(b), Cols: 1, Stride: 1, Data: b}, f.pivot)
}

// positive reports whether the determinant is.
func (f *factors) positive() bool {
	positive := true
	for i, p := range f.pivot {
		if (p != i) != (f.lu.Data[i*f.lu.Stride+i] < 0) {
			positive = !positive
		}
	}
	return positive
}
