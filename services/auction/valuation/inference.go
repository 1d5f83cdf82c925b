package valuation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// describe fills in a fit at its best search.
//
// An estimate's error is a·e, where a is its row of (JᵀJ)⁻¹·Jᵀ and e holds the moments' errors. Groups overlap, so
// the variance of a·e is taken over the simulated draws, times 1 + 1/draws. A survey also has errors that the
// model does not. So where the actual gaps weigh more in Σ_groups (a·e)² than the simulated ones do, the variance
// is raised in that ratio.
func (s *simulator) describe(ctx context.Context, fit *CashFlowFit) error {
	x := slices.Clone(fit.Searches[fit.Best].X)
	x[s.size-1] = math.Abs(x[s.size-1])
	gaps, jacobian, err := s.gaps(ctx, x, 1, true)
	if err != nil {
		return err
	}
	deviations, err := s.deviations(ctx, x)
	if err != nil {
		return err
	}
	for n, m := range s.moments {
		m.Predicted = m.Observed + gaps[n]
		fit.Moments = append(fit.Moments, m)
	}
	influence, undetermined := s.influence(jacobian)
	s.original(x)
	coefficient := func(k int) Coefficient {
		if undetermined[k] {
			return Coefficient{Value: x[k], StandardError: math.NaN(), Undetermined: true}
		}
		a, whole, simulated := influence.RawRowView(k), 0.0, 0.0
		for _, e := range deviations {
			whole, simulated = whole+math.Pow(floats.Dot(a, e), 2), simulated+s.byGroup(a, e)
		}
		draws := float64(s.Draws)
		variance, actual := whole/(draws-1)*(1+1/draws), s.byGroup(a, gaps)
		if expected := simulated / (draws - 1); expected == 0 {
			variance = actual
		} else if actual > expected {
			variance *= actual / expected
		}
		return Coefficient{Value: x[k], StandardError: math.Sqrt(variance)}
	}
	for k, e := range s.equations {
		fit.Coefficients[k] = slices.Repeat([]Coefficient{{StandardError: math.NaN(), Omitted: true}}, len(s.Designs[k]))
		for j, column := range e.kept {
			fit.Coefficients[k][column] = coefficient(e.first + j)
		}
	}
	fit.Sigma = coefficient(s.size - 1)
	return nil
}

func (s *simulator) original(x []float64) {
	for _, e := range s.equations {
		e.original(x)
	}
}

func (s *simulator) byGroup(a, e []float64) (total float64) {
	for g := range s.Groups {
		sum := floats.Dot(a[s.starts[g]:s.starts[g+1]], e[s.starts[g]:s.starts[g+1]])
		total += sum * sum
	}
	return total
}

// influence returns (JᵀJ)⁻¹·Jᵀ for the coefficients of the designs' own columns, and marks those whose effects on
// the moments other coefficients can undo.
func (s *simulator) influence(jacobian [][]float64) (influence *mat.Dense, undetermined []bool) {
	// A unit of a coefficient is this far in the orthonormal coordinates.
	columns := make([][]float64, s.size)
	columns[s.size-1] = jacobian[s.size-1]
	for _, e := range s.equations {
		unit, weights := make([]float64, len(e.kept)), make([]float64, len(e.kept))
		for j := range e.kept {
			clear(unit)
			unit[j], columns[e.first+j] = 1/math.Sqrt(float64(len(e.rows))), make([]float64, len(s.moments))
			e.basis.Weights(weights, unit)
			for k, weight := range weights {
				floats.AddScaled(columns[e.first+j], weight, jacobian[e.first+k])
			}
		}
	}
	var (
		basis regression.Basis
		kept  []int
	)
	undetermined = make([]bool, s.size)
	for k, column := range columns {
		spannedBy, added := basis.Add(column)
		if undetermined[k] = !added; added {
			kept = append(kept, k)
		}
		for _, other := range spannedBy {
			undetermined[kept[other]] = true
		}
	}
	influence = mat.NewDense(s.size, len(s.moments), nil)
	weights, row := make([]float64, len(kept)), make([]float64, len(kept))
	for n := range s.moments {
		for j := range kept {
			weights[j] = basis.Column(j)[n]
		}
		basis.Coefficients(row, weights)
		for j, k := range kept {
			influence.Set(k, n, row[j])
		}
	}
	return influence, undetermined
}
