package simulate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// replicatePaths is the most paths that a replicate gets. All have the same shocks, so few show how
// they differ.
const replicatePaths = 40

// Comparison is one measure of a scenario beside that of a baseline, over all markets, as in Table 11.
type Comparison struct {
	Scenario Scenario
	Group    Group
	Measure  Measure
	// Baseline and Value are means over paths. Difference pairs the paths, and SimulationError is the
	// standard error of its mean.
	Baseline, Value float64
	Difference      Band
	SimulationError float64
	// Expected is the mean difference with the standard error that the replicates give it, or NaN.
	Expected inference.Parameter

	baselineCell, cell int
}

func (c *Comparison) differences(l ledger) []float64 {
	differences := l.values(c.cell, c.Measure)
	floats.Sub(differences, l.values(c.baselineCell, c.Measure))
	return differences
}

// Compare sets each scenario beside the first, in a simulated period. It leaves out a
// group that is not the same firms in both, and a measure that is unknown or always 0.
func (o *Outcome) Compare(ctx context.Context, period int) ([]Comparison, error) {
	var comparisons []Comparison
	step := period - o.start.Period - 1
	for g, group := range o.groups {
		if group.Kind == "firm" && o.memberships[group.Firm].party {
			continue
		}
		for m := range measures {
			for s, scenario := range o.Scenarios {
				c := Comparison{Scenario: scenario, Group: group, Measure: m, baselineCell: o.cell(0, g, step), cell: o.cell(s, g, step)}
				differences := c.differences(o.totals)
				if s == 0 || o.totals[0][c.cell].players == 0 || floats.HasNaN(differences) {
					continue
				}
				c.Baseline, c.Value = stat.Mean(o.totals.values(c.baselineCell, m), nil), stat.Mean(o.totals.values(c.cell, m), nil)
				c.SimulationError, c.Difference = stat.StdDev(differences, nil)/math.Sqrt(float64(o.Paths)), band(differences, o.Level)
				if c.Expected = inference.New("", "", c.Difference.Mean); m == Stores || c.Baseline != 0 || c.Value != 0 {
					comparisons = append(comparisons, c)
				}
			}
		}
	}
	if len(o.Replicates) < 2 || comparisons == nil {
		return comparisons, nil
	}
	return comparisons, o.addUncertainty(ctx, comparisons)
}

// addUncertainty simulates each replicate, and takes the spread of their mean differences.
func (o *Outcome) addUncertainty(ctx context.Context, comparisons []Comparison) error {
	means, err := parallel.Map(ctx, "replicates", len(o.Replicates), func(ctx context.Context, r int) (means []float64, err error) {
		replicate := *o.Replicates[r]
		replicate.Merger = o.Merger
		again, err := Counterfactuals(ctx, &replicate, Options{Scenarios: o.Scenarios, Periods: o.Periods, Paths: min(o.Paths, replicatePaths), Seed: o.Seed})
		for k := 0; err == nil && k < len(comparisons); k++ {
			means = append(means, stat.Mean(comparisons[k].differences(again.totals), nil))
		}
		return means, err
	})
	for k := 0; err == nil && k < len(comparisons); k++ {
		var values []float64
		for _, mean := range means {
			if !math.IsNaN(mean[k]) {
				values = append(values, mean[k])
			}
		}
		if c := &comparisons[k]; len(values) > 1 {
			c.Expected.StandardError = math.Hypot(stat.StdDev(values, nil), c.SimulationError)
			c.Expected.Freedom = max(min(len(values), len(o.start.Markets))-1, 1)
		}
	}
	return err
}
