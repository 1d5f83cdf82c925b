package supply

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// separateQuality regresses mean utility on the format, the characteristics and the month. It does so within
// markets, so that one which is seen in other months keeps its own level. That level is part of the quality.
func separateQuality(ctx context.Context, rows []row, formats int) error {
	columns := [][]float64{column(rows, func(r *row) float64 { return r.utility })}
	for f := 1; f < formats; f++ {
		columns = append(columns, column(rows, func(r *row) float64 { return dummy(r.Format == f) }))
	}
	for k := range rows[0].Characteristics {
		columns = append(columns, column(rows, func(r *row) float64 { return r.Characteristics[k] }))
	}
	markets, _ := levels(rows, func(r *row) int { return r.market })
	months, _ := levels(rows, func(r *row) int { return r.month })
	within := make([][]float64, len(columns))
	for k, values := range columns {
		var err error
		if within[k], err = (regression.Effects{markets, months}).Absorb(ctx, values); err != nil {
			return err
		}
	}
	fit, rest := regression.Problem{Outcome: within[0], Regressors: within[1:]}.Solve(), columns[0]
	for k, c := range fit.Coefficients {
		floats.AddScaled(rest, -c.Value, columns[1+k])
	}
	trend := monthEffects(floats.SubTo(make([]float64, len(rest)), rest, fit.Residuals), markets, months)
	mean := stat.Mean(trend, nil)
	for j := range rows {
		rows[j].quality, rows[j].trend = rest[j]-trend[j], trend[j]-mean
	}
	return nil
}

// monthEffects takes each row's sum of a market's effect and a month's, and returns the month's. Among markets that
// are linked by the months that they share, that of the first row is 0.
func monthEffects(sums []float64, markets, months []int) []float64 {
	var (
		labels  = [2][]int{markets, months}
		rowsOf  = [2]map[int][]int{{}, {}}
		effects = [2]map[int]float64{{}, {}}
		spread  func(kind, level int, effect float64)
	)
	for row := range sums {
		for kind := range labels {
			rowsOf[kind][labels[kind][row]] = append(rowsOf[kind][labels[kind][row]], row)
		}
	}
	spread = func(kind, level int, effect float64) {
		if _, known := effects[kind][level]; !known {
			effects[kind][level] = effect
			for _, row := range rowsOf[kind][level] {
				spread(1-kind, labels[1-kind][row], sums[row]-effect)
			}
		}
	}
	trend := make([]float64, len(sums))
	for row, month := range months {
		spread(1, month, 0)
		trend[row] = effects[1][month]
	}
	return trend
}

// withinMonths returns a column's residual on the months' dummies, measured from their means. By the theorem of
// Frisch, Waugh and Lovell, an equation in such residuals needs no dummies, and its constant is that of an average month.
func withinMonths(values []float64, months []int) []float64 {
	rest, mean, size := regression.Demean(values, months), stat.Mean(values, nil), floats.Norm(values, 2)
	// What varies only by month must leave no rounding behind, which would pass for a regressor.
	if floats.Norm(rest, 2) <= 1e-12*size {
		rest = slices.Repeat([]float64{0}, len(rest))
		if mean*mean*float64(len(rest)) <= 1e-24*size*size {
			return rest
		}
	}
	floats.AddConst(mean, rest)
	return rest
}
