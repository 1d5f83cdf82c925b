package valuation

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// describe fills in a fit's moments and coefficients at its best search.
func (s *simulator) describe(ctx context.Context, fit *CashFlowFit) error {
	x := slices.Clone(fit.Searches[fit.Best].X)
	x[s.sigma] = math.Abs(x[s.sigma])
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

	// The rest is in terms of the designs' own columns.
	influence, undetermined := s.influence(s.originalJacobian(jacobian))
	for _, e := range s.equations {
		e.toOriginal(x)
	}
	coefficient := func(k int) Coefficient {
		if undetermined[k] {
			return Coefficient{Value: x[k], StandardError: math.NaN(), Undetermined: true}
		}
		return Coefficient{Value: x[k], StandardError: s.standardError(influence.RawRowView(k), gaps, deviations)}
	}
	omitted := Coefficient{StandardError: math.NaN(), Omitted: true}
	for k, e := range s.equations {
		fit.Coefficients[k] = slices.Repeat([]Coefficient{omitted}, len(s.Designs[k]))
		for j, column := range e.kept {
			fit.Coefficients[k][column] = coefficient(e.first + j)
		}
	}
	fit.Sigma = coefficient(s.sigma)
	return nil
}

// standardError returns the standard error of the estimate with some influence on each moment.
//
// An estimate's error is a·e, where a is its influence and e holds the moments' errors. Groups overlap, so
// the variance of a·e is taken over the simulated draws, times 1 + 1/draws. A survey also has errors that the
// model does not. So where the actual gaps weigh more in Σ_groups (a·e)² than the simulated errors do, the variance
// is raised in that ratio.
func (s *simulator) standardError(influence, gaps []float64, deviations [][]float64) float64 {
	var squares, groupSquares float64
	for _, simulated := range deviations {
		squares += math.Pow(floats.Dot(influence, simulated), 2)
		groupSquares += s.squaresByGroup(influence, simulated)
	}
	draws := float64(s.Draws)
	variance := squares / (draws - 1) * (1 + 1/draws)

	expected := groupSquares / (draws - 1)
	actual := s.squaresByGroup(influence, gaps)
	switch {
	case expected == 0:
		// The estimate rests on moments that the simulation does not vary.
		variance = actual
	case actual > expected:
		variance *= actual / expected
	}
	return math.Sqrt(variance)
}

// squaresByGroup returns Σ_groups (a·e)², where each product runs over one group's moments.
func (s *simulator) squaresByGroup(influence, errors []float64) float64 {
	total := 0.0
	for g := range s.Groups {
		from, to := s.momentsOf(g)
		sum := floats.Dot(influence[from:to], errors[from:to])
		total += sum * sum
	}
	return total
}

// deviations returns, for each draw, how far each moment lies from its mean over the draws.
func (s *simulator) deviations(ctx context.Context, x []float64) ([][]float64, error) {
	all, _ := s.parts(x)
	byDraw := make([][]float64, s.Draws)
	err := parallel.For(ctx, "standard errors", s.Draws, func(_ context.Context, draw int) error {
		byDraw[draw] = s.momentsInDraw(all, math.Abs(x[s.sigma]), s.shocks[draw])
		return nil
	})
	if err != nil {
		return nil, err
	}
	mean := make([]float64, len(s.moments))
	for _, moments := range byDraw {
		floats.AddScaled(mean, 1/float64(s.Draws), moments)
	}
	for _, moments := range byDraw {
		floats.Sub(moments, mean)
	}
	return byDraw, nil
}

// momentsInDraw returns the moments that a survey would find in one draw. The means of other revenue and fixed cost are the
// same in every draw, so they are left at 0.
func (s *simulator) momentsInDraw(all []parts, sigma float64, shocks []shock) []float64 {
	moments := make([]float64, len(s.moments))
	var list []ranked
	for g, group := range s.Groups {
		size := len(group.Members)
		list = slices.Grow(list[:0], size)[:size]
		listCashFlows(list, group.Members, all, sigma, shocks)

		var byKind [Kinds]float64
		for _, cashFlow := range list {
			byKind[CashFlowMean] += cashFlow.value / float64(size)
		}
		for q, quartile := range quartiles(list) {
			byKind[FirstQuartile+Kind(q)] = quartile.value()
		}
		from, to := s.momentsOf(g)
		for n := from; n < to; n++ {
			moments[n] = byKind[s.moments[n].Kind]
		}
	}
	return moments
}

// originalJacobian restates a Jacobian for the coefficients of the designs' own columns.
func (s *simulator) originalJacobian(jacobian [][]float64) [][]float64 {
	original := make([][]float64, s.size)
	original[s.sigma] = jacobian[s.sigma]
	for _, e := range s.equations {
		unit := make([]float64, len(e.kept))
		moves := make([]float64, len(e.kept))
		for j := range e.kept {
			// A unit of this coefficient moves each of the equation's parameters so far.
			clear(unit)
			unit[j] = 1 / e.scale()
			e.basis.Weights(moves, unit)

			column := make([]float64, len(s.moments))
			for k, move := range moves {
				floats.AddScaled(column, move, jacobian[e.first+k])
			}
			original[e.first+j] = column
		}
	}
	return original
}

// influence returns (JᵀJ)⁻¹·Jᵀ, whose rows say how each estimate moves with each moment. It also marks the coefficients
// whose effects on the moments other coefficients can undo.
func (s *simulator) influence(jacobian [][]float64) (influence *mat.Dense, undetermined []bool) {
	// Factor J = QR. A column that earlier columns span is undetermined, and so are those columns.
	var (
		basis regression.Basis
		kept  []int
	)
	undetermined = make([]bool, s.size)
	for k, column := range jacobian {
		spannedBy, added := basis.Add(column)
		if added {
			kept = append(kept, k)
		} else {
			undetermined[k] = true
		}
		for _, other := range spannedBy {
			undetermined[kept[other]] = true
		}
	}

	// The influence is then R⁻¹·Qᵀ, which is solved for one moment at a time.
	influence = mat.NewDense(s.size, len(s.moments), nil)
	rowOfQ := make([]float64, len(kept))
	solved := make([]float64, len(kept))
	for n := range s.moments {
		for j := range kept {
			rowOfQ[j] = basis.Column(j)[n]
		}
		basis.Coefficients(solved, rowOfQ)
		for j, k := range kept {
			influence.Set(k, n, solved[j])
		}
	}
	return influence, undetermined
}
