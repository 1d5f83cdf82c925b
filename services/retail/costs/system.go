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
	// negligible is the share of the largest constant below which a violation is rounding.
	negligible = 1e-9
	// A vector lies in a subspace if the part of it outside is less than spanTolerance of its length.
	spanTolerance = 1e-7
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

// reduced is a system as the search sees it: in the free parameters alone, with orthonormal columns and with constants
// of at most 1.
type reduced struct {
	basis regression.Basis
	// kept holds the parameter of each column of basis.
	kept []int
	// collinearWith lists, for each parameter, the others that share a collinear relation with it.
	collinearWith map[int][]int
	// slack holds the left side of each inequality, divided by scale. It starts with the free parameters at 0.
	slack []float64
	scale float64
}

// solve sets the value and the status of each parameter that has the status Estimated.
func (s *system) solve(parameters []inference.Parameter) Fit {
	r := s.reduce(parameters)
	fit := Fit{Inequalities: len(r.slack), Converged: true}
	if len(r.kept) > 0 {
		fit.Iterations, fit.Converged = r.estimate(parameters)
	}

	// Every parameter in a collinear relation is withdrawn, including the one that stood for the others in the search.
	var names []string
	for _, p := range parameters {
		names = append(names, p.Name)
	}
	for j, others := range r.collinearWith {
		withoutSet := inference.New(names[j], parameters[j].Firm, parameters[j].Value)
		parameters[j] = withoutSet.As(inference.NotIdentified, inference.Collinear(names, others))
	}

	for _, g := range r.slack {
		if g < -negligible {
			fit.Violated++
			fit.Objective += r.scale * g * r.scale * g / float64(len(r.slack))
		}
	}
	return fit
}

// reduce moves the settled parameters into the constants. It marks a parameter whose column adds nothing to the columns
// before it as not identified.
func (s *system) reduce(parameters []inference.Parameter) *reduced {
	r := &reduced{slack: slices.Clone(s.constants), collinearWith: map[int][]int{}}
	for j := range parameters {
		p := &parameters[j]
		if p.Status != inference.Estimated {
			floats.AddScaled(r.slack, p.Value, s.columns[j])
			continue
		}
		spannedBy, added := r.basis.Add(s.columns[j])
		if added {
			r.kept = append(r.kept, j)
			continue
		}
		*p = p.As(inference.NotIdentified, "no action changes it, so it cancels from every inequality")
		for _, column := range spannedBy {
			other := r.kept[column]
			r.collinearWith[j] = append(r.collinearWith[j], other)
			r.collinearWith[other] = append(r.collinearWith[other], j)
		}
	}
	r.scale = floats.Norm(r.slack, math.Inf(1))
	if r.scale == 0 {
		r.scale = 1
	}
	floats.Scale(1/r.scale, r.slack)
	return r
}

// estimate sets the kept parameters to a minimiser, updates the slack to match, and finds out whether each parameter is
// the same in all minimisers.
func (r *reduced) estimate(parameters []inference.Parameter) (iterations int, converged bool) {
	costsCanEqualRevenue := spans(&r.basis, r.slack)
	rows := mat.NewDense(len(r.slack), len(r.kept), nil)
	for k := range r.kept {
		rows.SetCol(k, r.basis.Column(k))
	}
	weights, iterations := minimise(rows, r.slack)
	converged = iterations < maxIterations
	values := make([]float64, len(r.kept))
	r.basis.Coefficients(values, weights)

	set := newMinimisers(rows, r.slack)
	for k, j := range r.kept {
		p := &parameters[j]
		p.Value = r.scale * values[k]
		if costsCanEqualRevenue {
			const reason = "the cost terms can equal revenue exactly, which makes every inequality 0; fix shock, or leave a term out"
			*p = p.As(inference.NotIdentified, reason)
			continue
		}
		down, up, solved := set.extent(dual(&r.basis, k))
		converged = converged && solved
		switch {
		case math.IsInf(down, 0) && math.IsInf(up, 0):
			*p = p.As(inference.NotIdentified, "any value fits the inequalities equally well")
		case down != 0 || up != 0:
			*p = p.As(inference.SetIdentified, "too few inequalities are violated to single out one value")
			p.SetLower = p.Value - r.scale*down
			p.SetUpper = p.Value + r.scale*up
		}
	}
	return iterations, converged
}

// spans reports whether a column is a combination of a basis's columns.
func spans(basis *regression.Basis, column []float64) bool {
	rest := slices.Clone(column)
	basis.Project(rest)
	return floats.Norm(rest, 2) <= spanTolerance*floats.Norm(column, 2)
}

// dual returns the vector whose product with weights on a basis is the coefficient of the basis's original column k.
func dual(basis *regression.Basis, k int) []float64 {
	unit := make([]float64, basis.Len())
	unit[k] = 1
	row := make([]float64, basis.Len())
	basis.Rotate(row, unit)
	return row
}
