package supply

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// This file takes the months' effects out of utility and cost. The absorption itself is that of shared/regression,
// which returns only residuals. Two things are added here: monthEffects recovers the values of the absorbed effects, and
// withinMonths keeps a column's mean, so that an equation keeps its constant.

// separateQuality sets the rows' quality and trend. It regresses mean utility on the format, the characteristics and the
// month. The regression is within markets, so that a market which is seen in other months than the rest keeps its own
// level. That level is part of the quality.
func separateQuality(ctx context.Context, rows []row, formats int) error {
	utility := column(rows, func(r *row) float64 { return r.utility })
	var regressors [][]float64
	for f := 1; f < formats; f++ {
		regressors = append(regressors, column(rows, func(r *row) float64 { return dummy(r.Format == f) }))
	}
	for k := range rows[0].Characteristics {
		regressors = append(regressors, column(rows, func(r *row) float64 { return r.Characteristics[k] }))
	}
	markets, _ := levels(rows, func(r *row) int { return r.market })
	months, _ := levels(rows, func(r *row) int { return r.month })
	within, err := absorb(ctx, regression.Effects{markets, months}, utility, regressors)
	if err != nil {
		return err
	}
	fit := within.Solve()

	// What the regressors leave unexplained is the market's effect, the month's effect and the residual.
	unexplained := utility
	for k, c := range fit.Coefficients {
		floats.AddScaled(unexplained, -c.Value, regressors[k])
	}
	bothEffects := floats.SubTo(make([]float64, len(rows)), unexplained, fit.Residuals)
	trend := monthEffects(bothEffects, markets, months)
	meanTrend := stat.Mean(trend, nil)
	for j := range rows {
		rows[j].quality = unexplained[j] - trend[j]
		rows[j].trend = trend[j] - meanTrend
	}
	return nil
}

// absorb returns a regression with the fixed effects taken out of its outcome and its regressors.
func absorb(ctx context.Context, effects regression.Effects, outcome []float64, regressors [][]float64) (regression.Problem, error) {
	within, err := effects.Absorb(ctx, outcome)
	if err != nil {
		return regression.Problem{}, err
	}
	problem := regression.Problem{Outcome: within}
	for _, values := range regressors {
		within, err := effects.Absorb(ctx, values)
		if err != nil {
			return regression.Problem{}, err
		}
		problem.Regressors = append(problem.Regressors, within)
	}
	return problem, nil
}

// dimension is the markets or the months, with the effects that have been found so far.
type dimension struct {
	// level is by row, and rows and effect are by level.
	level  []int
	rows   map[int][]int
	effect map[int]float64
}

func newDimension(level []int) *dimension {
	d := &dimension{level: level, rows: map[int][]int{}, effect: map[int]float64{}}
	for row, l := range level {
		d.rows[l] = append(d.rows[l], row)
	}
	return d
}

// fix sets a level's effect, unless that is known already. Each of the level's rows then gives away the effect of its
// level in the other dimension, since the two effects add up to the row's sum.
func (d *dimension) fix(level int, effect float64, other *dimension, sums []float64) {
	if _, known := d.effect[level]; known {
		return
	}
	d.effect[level] = effect
	for _, row := range d.rows[level] {
		other.fix(other.level[row], sums[row]-effect, d, sums)
	}
}

// monthEffects takes each row's sum of a market's effect and a month's effect, and returns the month's effect. Among
// markets that are linked by the months that they share, the month of the first row has the effect 0.
func monthEffects(sums []float64, markets, months []int) []float64 {
	byMarket := newDimension(markets)
	byMonth := newDimension(months)
	trend := make([]float64, len(sums))
	for row, month := range months {
		byMonth.fix(month, 0, byMarket, sums)
		trend[row] = byMonth.effect[month]
	}
	return trend
}

// negligibleMeanSquare is the part of a column's sum of squares below which the square of its mean is rounding.
const negligibleMeanSquare = 1e-24

// withinMonths returns a column's residual on the months' dummies, measured from their means. By the theorem of Frisch,
// Waugh and Lovell, an equation in such residuals needs no dummies, and its constant is that of an average month.
func withinMonths(values []float64, months []int) []float64 {
	rest := regression.Demean(values, months)
	mean := stat.Mean(values, nil)

	// Demean leaves exact zeros of a column that varies only by month. If the mean of such a column is only rounding, it
	// must not come back, since it would pass for a constant regressor.
	size := floats.Norm(values, 2)
	onlyByMonth := floats.Norm(rest, 2) == 0
	meanIsRounding := mean*mean*float64(len(values)) <= negligibleMeanSquare*size*size
	if onlyByMonth && meanIsRounding {
		return rest
	}
	floats.AddConst(mean, rest)
	return rest
}
