package gmm

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// FirstStage says how strongly the excluded instruments move one endogenous regressor. A figure that
// does not exist is NaN.
type FirstStage struct {
	Name     string
	Excluded int
	// F takes the errors to be independent with one variance. RobustF is the Wald statistic, robust or
	// clustered as the estimate is, over the number of excluded instruments.
	F, RobustF float64
	// ConditionalF is Sanderson and Windmeijer's: F for what the other endogenous regressors leave unexplained.
	ConditionalF float64
}

// FirstStages covers an equation's endogenous regressors, and further columns such as the derivative of
// its outcome in a part of θ.
func (r *Result) FirstStages(ctx context.Context, equation int, further ...Column) ([]FirstStage, error) {
	d := r.estimator.designs[equation]
	columns := slices.Concat(d.regressors[:d.endogenous], further)
	// explained holds each column's weights on the excluded instruments, and rest what no instrument explains.
	var explained, rest [][]float64
	for k, c := range columns {
		column, err := slices.Clone(c.Values), error(nil)
		if k >= d.endogenous {
			if column, err = d.effects.Absorb(ctx, column); err != nil {
				return nil, err
			}
		}
		explained, rest = append(explained, d.instruments.Project(column)[d.exogenous:]), append(rest, column)
	}
	var stages []FirstStage
	for k := 0; k < len(columns) && d.excluded() >= len(columns); k++ {
		freedom := float64(len(rest[k]) - d.instruments.Len() - d.effects.Levels())
		statistic := func(explained, rest []float64, restrictions int) float64 {
			if freedom <= 0 {
				return math.NaN()
			}
			return floats.Dot(explained, explained) / float64(restrictions) / (floats.Dot(rest, rest) / freedom)
		}
		stage := FirstStage{Name: columns[k].Name, Excluded: d.excluded(), F: statistic(explained[k], rest[k], d.excluded()), RobustF: math.NaN()}
		var scores []score
		for j := range d.excluded() {
			scores = append(scores, score{d.instruments.Column(d.exogenous + j), rest[k]})
		}
		if whiten := whitener(r.estimator.covariance(ctx, scores, false, len(scores))); whiten != nil {
			var standardised mat.VecDense
			standardised.MulVec(whiten, mat.NewVecDense(len(scores), explained[k]))
			stage.RobustF = mat.Dot(&standardised, &standardised) / float64(len(scores))
		}
		own, left := partial(explained, rest, k)
		stage.ConditionalF = statistic(own, left, d.excluded()-len(columns)+1)
		stages = append(stages, stage)
	}
	return stages, ctx.Err()
}

// partial returns the two parts of column k's residual on the others, by two-stage least squares.
func partial(explained, rest [][]float64, k int) (own, left []float64) {
	var (
		basis  regression.Basis
		others []int
	)
	for j := range explained {
		if j == k {
			continue
		}
		if _, added := basis.Add(explained[j]); added {
			others = append(others, j)
		}
	}
	own, left = slices.Clone(explained[k]), slices.Clone(rest[k])
	coefficients := make([]float64, len(others))
	basis.Coefficients(coefficients, basis.Project(own))
	for at, j := range others {
		floats.AddScaled(left, -coefficients[at], rest[j])
	}
	return own, left
}
