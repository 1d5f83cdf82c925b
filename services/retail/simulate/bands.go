package simulate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/quantile"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// Band is a mean over paths, and the quantiles between which a share of the paths lie. All three are NaN for a measure
// that is unknown.
type Band struct{ Mean, Lower, Upper float64 }

// Point is one group in one period of a scenario. It covers one market, or all markets if Market is empty.
type Point struct {
	Scenario Scenario
	Group    Group
	Market   string
	Period   int
	Bands    [measures]Band
}

// appendPoints appends the bands of a ledger's cells. It leaves out a group in the periods in which the group has no firm.
func (o *Outcome) appendPoints(ctx context.Context, points []Point, l ledger, market string) ([]Point, error) {
	// List the points, and remember the cell of each.
	first := len(points)
	var cells []int
	for s, scenario := range o.Scenarios {
		for g, group := range o.groups {
			for step := range o.Periods {
				cell := o.cell(s, g, step)
				if !l.hasFirms(cell) {
					continue
				}
				points = append(points, Point{Scenario: scenario, Group: group, Market: market, Period: o.periodOf(step)})
				cells = append(cells, cell)
			}
		}
	}

	// Each band sorts all paths, so the points share the cores.
	added := points[first:]
	quiet := progress.WithListener(ctx, nil)
	err := parallel.For(quiet, "", len(cells), func(_ context.Context, k int) error {
		for m := range measures {
			added[k].Bands[m] = band(l.values(cells[k], m), o.Level)
		}
		return nil
	})
	return points, err
}

// band summarises a value on each path. It sorts the values.
func band(values []float64, level float64) Band {
	mean := stat.Mean(values, nil)
	if math.IsNaN(mean) {
		return Band{Mean: mean, Lower: mean, Upper: mean}
	}
	lower, upper := quantile.Observed.Interval(values, level)
	return Band{Mean: mean, Lower: lower, Upper: upper}
}
