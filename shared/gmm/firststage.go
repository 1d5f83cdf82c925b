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

// splitColumn is a column in two parts: its weights on the excluded instruments, and what no instrument explains.
type splitColumn struct{ explained, rest []float64 }

// FirstStages covers an equation's endogenous regressors, and further columns such as the derivative of
// its outcome in a part of θ. It returns nothing if there are more columns than excluded instruments.
func (r *Result) FirstStages(ctx context.Context, equation int, further ...Column) ([]FirstStage, error) {
	d := r.estimator.designs[equation]
	columns := slices.Concat(d.regressors[:d.endogenous], further)

	// Regress each column on the instruments. The regressors have their effects absorbed already.
	splits := make([]splitColumn, len(columns))
	for k, c := range columns {
		rest := slices.Clone(c.Values)
		if k >= d.endogenous {
			var err error
			rest, err = d.effects.Absorb(ctx, rest)
			if err != nil {
				return nil, err
			}
		}
		weights := d.instruments.Project(rest)
		splits[k] = splitColumn{explained: weights[d.exogenous:], rest: rest}
	}
	if d.excluded() < len(columns) {
		return nil, ctx.Err()
	}

	var stages []FirstStage
	for k, split := range splits {
		freedom := len(split.rest) - d.instruments.Len() - d.effects.Levels()
		// Each of the other columns uses up one excluded instrument.
		others := len(columns) - 1
		stages = append(stages, FirstStage{
			Name:         columns[k].Name,
			Excluded:     d.excluded(),
			F:            split.fStatistic(d.excluded(), freedom),
			RobustF:      r.estimator.robustF(ctx, d, split),
			ConditionalF: netOfOthers(splits, k).fStatistic(d.excluded()-others, freedom),
		})
	}
	return stages, ctx.Err()
}

// fStatistic returns the F statistic of the explained part, or NaN without degrees of freedom.
func (c splitColumn) fStatistic(restrictions, freedom int) float64 {
	if freedom <= 0 {
		return math.NaN()
	}
	errorVariance := floats.Dot(c.rest, c.rest) / float64(freedom)
	return floats.Dot(c.explained, c.explained) / float64(restrictions) / errorVariance
}

// robustF returns the Wald statistic of the explained part over the number of excluded instruments, or NaN if the
// covariance of that part is singular.
func (e *estimator) robustF(ctx context.Context, d *design, c splitColumn) float64 {
	scores := make([]score, d.excluded())
	for j := range scores {
		scores[j] = score{instrument: d.instruments.Column(d.exogenous + j), residual: c.rest}
	}
	whitener := newWhitener(e.covariance(ctx, scores, false, len(scores)))
	if whitener == nil {
		return math.NaN()
	}
	standardised := mat.NewVecDense(len(scores), whiten(whitener, c.explained))
	return mat.Dot(standardised, standardised) / float64(len(scores))
}

// netOfOthers returns the residual of column k on the other columns, by two-stage least squares.
func netOfOthers(columns []splitColumn, k int) splitColumn {
	var (
		basis  regression.Basis
		others []splitColumn
	)
	for j, other := range columns {
		if j == k {
			continue
		}
		if _, added := basis.Add(other.explained); added {
			others = append(others, other)
		}
	}

	// The explained parts alone determine the coefficients, which then apply to both parts.
	net := splitColumn{explained: slices.Clone(columns[k].explained), rest: slices.Clone(columns[k].rest)}
	weights := basis.Project(net.explained)
	coefficients := make([]float64, len(others))
	basis.Coefficients(coefficients, weights)
	for j, other := range others {
		floats.AddScaled(net.rest, -coefficients[j], other.rest)
	}
	return net
}
