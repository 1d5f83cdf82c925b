package costs

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// This file minimises a sum of squared violations. The search in shared/leastsquares expects smooth residuals and damps
// its steps. Here the objective is piecewise quadratic and often flat, and extent.go needs the exact set of violated
// inequalities. So this search takes undamped steps with an exact line search, which end on a minimiser.

const (
	maxIterations = 500
	// The search ends when the gradient is below gradientTolerance, relative to the size of the point.
	gradientTolerance = 1e-13
	// rankTolerance is the curvature below which a direction counts as flat. The greatest curvature is at most 1.
	rankTolerance = 1e-14
	// bisections halve the unit interval down to the precision of a float64.
	bisections = 52
)

// minimise returns a w that minimises Σ min(slack + rows·w, 0)², and updates slack to match. Each step heads for the
// least-squares solution of the violated rows, and goes as far as it gains. The search ends after finitely many steps,
// so a count of maxIterations marks a failure.
func minimise(rows *mat.Dense, slack []float64) (w []float64, iterations int) {
	_, n := rows.Dims()
	w = make([]float64, n)
	change := mat.NewVecDense(len(slack), nil)
	for iterations := range maxIterations {
		curvature, gradient := violations(rows, slack, 0)
		if floats.Norm(gradient, 2) <= gradientTolerance*(1+floats.Norm(w, 2)) {
			return w, iterations
		}

		// Few violated rows leave the curvature singular, so the step is the shortest of the solutions.
		var svd mat.SVD
		if ok := svd.Factorize(curvature, mat.SVDThin); !ok {
			break
		}
		step := mat.NewVecDense(n, nil)
		svd.SolveVecTo(step, mat.NewVecDense(n, gradient), svd.Rank(rankTolerance))

		change.MulVec(rows, step)
		length := bestLength(slack, change.RawVector().Data)
		floats.AddScaled(w, -length, step.RawVector().Data)
		floats.AddScaled(slack, -length, change.RawVector().Data)
	}
	return w, maxIterations
}

// violations returns Σ r·rᵀ and Σ slack·r over the rows r whose slack is below a bound.
func violations(rows *mat.Dense, slack []float64, bound float64) (curvature *mat.SymDense, gradient []float64) {
	_, n := rows.Dims()
	curvature = mat.NewSymDense(n, nil)
	gradient = make([]float64, n)
	for i, g := range slack {
		if g < bound {
			curvature.SymRankOne(curvature, 1, rows.RowView(i))
			floats.AddScaled(gradient, g, rows.RawRowView(i))
		}
	}
	return curvature, gradient
}

// bestLength returns the least t in [0, 1] that minimises Σ min(slack − t·change, 0)², by bisection.
func bestLength(slack, change []float64) float64 {
	falling := func(t float64) bool {
		slope := 0.0
		for i, g := range slack {
			slope -= min(g-t*change[i], 0) * change[i]
		}
		return slope < 0
	}
	low, high := 0.0, 1.0
	for range bisections {
		if middle := (low + high) / 2; falling(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
