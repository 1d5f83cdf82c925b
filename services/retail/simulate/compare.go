package simulate

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// baseline is the position of the scenario that the other scenarios are compared with.
	baseline = 0
	// replicatePaths is the most paths that a replicate gets. All replicates have the same shocks, so a few paths show
	// how the replicates differ.
	replicatePaths = 40
)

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
	// Expected is the mean difference, with the standard error that the replicates give it. Without replicates that
	// error is NaN.
	Expected inference.Parameter

	// These are the positions of the two tallies that are compared, within a path of a ledger.
	baselineCell, cell int
}

// differences returns the scenario's value less the baseline's, on each path of a ledger.
func (c *Comparison) differences(l ledger) []float64 {
	differences := l.values(c.cell, c.Measure)
	floats.Sub(differences, l.values(c.baselineCell, c.Measure))
	return differences
}

// Compare sets each scenario beside the first, in a simulated period. It leaves out a
// group that is not the same firms in both, and a measure that is unknown or always 0.
func (o *Outcome) Compare(ctx context.Context, period int) ([]Comparison, error) {
	var comparisons []Comparison
	step := period - o.periodOf(0)
	for g, group := range o.groups {
		if group.Kind == firmKind && o.memberships[group.Firm].isParty {
			continue
		}
		for m := range measures {
			for s := baseline + 1; s < len(o.Scenarios); s++ {
				if c, isTelling := o.compare(s, g, step, m); isTelling {
					comparisons = append(comparisons, c)
				}
			}
		}
	}
	if len(o.Replicates) < 2 || comparisons == nil {
		return comparisons, nil
	}
	err := o.addUncertainty(ctx, comparisons)
	return comparisons, err
}

// compare takes the positions of a scenario and a group. A comparison tells nothing if the group has no firm, if the
// measure is unknown, or if a measure other than stores is 0 in both scenarios, as it is when the model lacks it.
func (o *Outcome) compare(scenario, group, step int, m Measure) (c Comparison, isTelling bool) {
	c = Comparison{
		Scenario:     o.Scenarios[scenario],
		Group:        o.groups[group],
		Measure:      m,
		baselineCell: o.cell(baseline, group, step),
		cell:         o.cell(scenario, group, step),
	}
	differences := c.differences(o.totals)
	if !o.totals.hasFirms(c.cell) || floats.HasNaN(differences) {
		return c, false
	}

	c.Baseline = stat.Mean(o.totals.values(c.baselineCell, m), nil)
	c.Value = stat.Mean(o.totals.values(c.cell, m), nil)
	c.SimulationError = stat.StdDev(differences, nil) / math.Sqrt(float64(o.Paths))
	c.Difference = band(differences, o.Level)
	c.Expected = inference.New("", "", c.Difference.Mean)
	return c, m == Stores || c.Baseline != 0 || c.Value != 0
}

// addUncertainty gives each comparison the standard error that the spread of the replicates' mean differences implies.
func (o *Outcome) addUncertainty(ctx context.Context, comparisons []Comparison) error {
	byReplicate, err := parallel.Map(ctx, "replicates", len(o.Replicates), func(ctx context.Context, r int) ([]float64, error) {
		return o.meanDifferences(ctx, *o.Replicates[r], comparisons)
	})
	if err != nil {
		return err
	}

	for k := range comparisons {
		var means []float64
		for _, replicate := range byReplicate {
			if !math.IsNaN(replicate[k]) {
				means = append(means, replicate[k])
			}
		}
		if len(means) < 2 {
			continue
		}
		// The errors from the parameters and from simulation are independent, so their variances add up.
		c := &comparisons[k]
		c.Expected.StandardError = math.Hypot(stat.StdDev(means, nil), c.SimulationError)
		c.Expected.Freedom = max(min(len(means), len(o.start.Markets))-1, 1)
	}
	return nil
}

// meanDifferences simulates a replicate, and returns its mean difference for each comparison.
func (o *Outcome) meanDifferences(ctx context.Context, replicate model.Model, comparisons []Comparison) ([]float64, error) {
	// A merger that the caller proposed is in the model alone, and not in its replicates.
	replicate.Merger = o.Merger
	again, err := Counterfactuals(ctx, &replicate, Options{
		Scenarios: o.Scenarios,
		Periods:   o.Periods,
		Paths:     min(o.Paths, replicatePaths),
		Seed:      o.Seed,
	})
	if err != nil {
		return nil, err
	}
	means := make([]float64, len(comparisons))
	for k := range comparisons {
		means[k] = stat.Mean(comparisons[k].differences(again.totals), nil)
	}
	return means, nil
}
