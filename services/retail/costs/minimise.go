package costs

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/shared/regression"
)

const (
	maxIterations = 500
	// negligible is the share of the largest term in an inequality below which a violation is rounding.
	negligible = 1e-9
)

// system is the inequalities constants + Σⱼ θⱼ·columns[j] ≥ 0.
type system struct {
	constants []float64
	columns   [][]float64
}

func newSystem(rows, terms int) *system {
	s := &system{constants: make([]float64, rows)}
	for range terms {
		s.columns = append(s.columns, make([]float64, rows))
	}
	return s
}

// solve sets the value and the standing of each parameter that has the status Estimated.
func (s *system) solve(parameters []inference.Parameter) Fit {
	var (
		basis regression.Basis
		kept  []int
		names []string
	)
	slack, collinear := slices.Clone(s.constants), map[int][]int{}
	for j := range parameters {
		p := &parameters[j]
		names = append(names, p.Name)
		if p.Status != inference.Estimated {
			floats.AddScaled(slack, p.Value, s.columns[j])
		} else if spannedBy, added := basis.Add(s.columns[j]); added {
			kept = append(kept, j)
		} else {
			*p = p.As(inference.NotIdentified, "no action changes it, so it cancels from every inequality")
			for _, k := range spannedBy {
				collinear[j], collinear[kept[k]] = append(collinear[j], kept[k]), append(collinear[kept[k]], j)
			}
		}
	}
	fit, scale := Fit{Inequalities: len(slack), Converged: true}, floats.Norm(slack, math.Inf(1))
	if scale == 0 {
		scale = 1
	}
	// The search runs on orthonormal columns, with constants of at most 1.
	floats.Scale(1/scale, slack)
	var weights []float64
	spanned := spans(&basis, slack)
	if len(kept) > 0 {
		rows := mat.NewDense(len(slack), len(kept), nil)
		for k := range kept {
			rows.SetCol(k, basis.Column(k))
		}
		weights, fit.Iterations = minimise(rows, slack)
		fit.Converged = fit.Iterations < maxIterations
		values, set := make([]float64, len(kept)), newMinimisers(rows, slack)
		basis.Coefficients(values, weights)
		for k, j := range kept {
			p := &parameters[j]
			p.Value = scale * values[k]
			if spanned {
				*p = p.As(inference.NotIdentified, "the cost terms can equal revenue exactly, which makes every inequality 0; fix shock, or leave a term out")
				continue
			}
			down, up, solved := set.extent(dual(&basis, k))
			switch fit.Converged = fit.Converged && solved; {
			case math.IsInf(down, 0) && math.IsInf(up, 0):
				*p = p.As(inference.NotIdentified, "any value fits the inequalities equally well")
			case down != 0 || up != 0:
				*p = p.As(inference.SetIdentified, "too few inequalities are violated to single out one value")
				p.SetLower, p.SetUpper = p.Value-scale*down, p.Value+scale*up
			}
		}
	}
	for j, others := range collinear {
		parameters[j] = inference.New(names[j], parameters[j].Firm, parameters[j].Value).As(inference.NotIdentified, inference.Collinear(names, others))
	}
	for _, g := range slack {
		if g < -negligible {
			fit.Violated, fit.Objective = fit.Violated+1, fit.Objective+scale*g*scale*g/float64(len(slack))
		}
	}
	return fit
}

// spans reports whether a column is a combination of a basis's.
func spans(basis *regression.Basis, column []float64) bool {
	rest := slices.Clone(column)
	basis.Project(rest)
	return floats.Norm(rest, 2) <= 1e-7*floats.Norm(column, 2)
}

// dual returns the vector whose product with weights on a basis is its coefficient k.
func dual(basis *regression.Basis, k int) []float64 {
	unit, row := make([]float64, basis.Len()), make([]float64, basis.Len())
	unit[k] = 1
	basis.Rotate(row, unit)
	return row
}

// minimise returns a w that minimises Σ min(slack + rows·w, 0)², and updates slack to match. Each step
// heads for the least-squares solution of the violated rows, and goes as far as it gains. That ends
// after finitely many; maxIterations marks a failure.
func minimise(rows *mat.Dense, slack []float64) (w []float64, iterations int) {
	_, n := rows.Dims()
	w = make([]float64, n)
	change := mat.NewVecDense(len(slack), nil)
	for ; iterations < maxIterations; iterations++ {
		curvature, gradient := violations(rows, slack, 0)
		if floats.Norm(gradient, 2) <= 1e-13*(1+floats.Norm(w, 2)) {
			return w, iterations
		}
		var svd mat.SVD
		if !svd.Factorize(curvature, mat.SVDThin) {
			break
		}
		step := mat.NewVecDense(n, nil)
		svd.SolveVecTo(step, mat.NewVecDense(n, gradient), svd.Rank(1e-14))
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
	curvature, gradient = mat.NewSymDense(n, nil), make([]float64, n)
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
	for range 52 {
		if middle := (low + high) / 2; falling(middle) {
			low = middle
		} else {
			high = middle
		}
	}
	return high
}
