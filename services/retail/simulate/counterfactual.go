package simulate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// Options says how much to simulate. Paths must be at least 2.
type Options struct {
	Scenarios      []Scenario
	Periods, Paths int
	// Level is the share of paths that a band holds, and the level of confidence intervals.
	Level float64
	// Detailed marks the markets that get paths of their own.
	Detailed map[string]bool
	Seed     uint64
}

// Group is a set of firms whose results are added up: "industry", "parties" or a single "firm".
type Group struct{ Kind, Firm string }

// Groups returns those that a model's counterfactuals follow.
func Groups(m *model.Model) []Group {
	var groups []Group
	if m.Merger != nil {
		groups = append(groups, Group{"parties", ""})
	}
	groups = append(groups, Group{"industry", ""})
	for _, f := range m.Firms {
		groups = append(groups, Group{"firm", f.Name})
	}
	if m.Merger != nil && m.Merger.Successor() != "" {
		groups = append(groups, Group{"firm", m.Merger.Name})
	}
	return groups
}

// Band is a mean over paths, and the quantiles between which a share of them lie. Unknown ones are NaN.
type Band struct{ Mean, Lower, Upper float64 }

// Point is one group in one period of a scenario, in one market, or in all if that is empty.
type Point struct {
	Scenario Scenario
	Group    Group
	Market   string
	Period   int
	Bands    [measures]Band
}

// Outcome is what a model's scenarios lead to.
type Outcome struct {
	Totals, ByMarket []Point
	// Of all cases in which a firm has stores, these are the shares in which its revenue is below 0, and in
	// which it has more stores than it was seen to have.
	NegativeRevenue, Extrapolated float64

	*engine
	Options
	groups []Group
	// industry is the position of that group, and memberships gives each firm's others.
	industry    int
	memberships map[string]membership
	totals      ledger
}

// membership is the position of a firm's own group, and whether it counts among the parties, whose group is first.
type membership struct {
	own   int
	party bool
}

// ledger has a tally for each scenario, group and period, in that order, for each path.
type ledger [][]tally

func (o *Outcome) cell(scenario, group, step int) int {
	return (scenario*len(o.groups)+group)*o.Periods + step
}

// Counterfactuals simulates a model with one snapshot, such as [model.Model.StartingAt] returns.
func Counterfactuals(ctx context.Context, m *model.Model, options Options) (*Outcome, error) {
	e, err := newEngine(m, options.Periods)
	if err != nil {
		return nil, err
	}
	o := &Outcome{engine: e, Options: options, groups: Groups(m), memberships: map[string]membership{}}
	o.industry = slices.Index(o.groups, Group{"industry", ""})
	for g, group := range o.groups {
		if group.Kind == "firm" {
			o.memberships[group.Firm] = membership{g, o.Merger != nil && (group.Firm == o.Merger.Name || slices.Contains(o.Merger.Firms, group.Firm))}
		}
	}
	own := make(ledger, o.Paths)
	o.totals = make(ledger, o.Paths)
	for path := range own {
		own[path], o.totals[path] = make([]tally, o.cell(len(o.Scenarios), 0, 0)), make([]tally, o.cell(len(o.Scenarios), 0, 0))
	}
	counts := make([]cases, o.Paths)
	for k, market := range e.start.Markets {
		err := parallel.For(progress.WithListener(ctx, nil), "", o.Paths, func(_ context.Context, path int) error {
			o.play(k, path, own[path], &counts[path])
			for c := range own[path] {
				o.totals[path][c].add(&own[path][c])
			}
			return nil
		})
		if err == nil && o.Detailed[market.Name] {
			o.ByMarket, err = o.appendPoints(ctx, o.ByMarket, own, market.Name)
		}
		if err != nil {
			return nil, err
		}
		progress.Report(ctx, "markets", k+1, len(e.start.Markets))
	}
	var all cases
	for _, c := range counts {
		all = cases{all.active + c.active, all.negative + c.negative, all.extrapolated + c.extrapolated}
	}
	o.NegativeRevenue, o.Extrapolated = all.negative/max(all.active, 1), all.extrapolated/max(all.active, 1)
	if o.Level > 0 {
		o.Totals, err = o.appendPoints(ctx, nil, o.totals, "")
	}
	return o, err
}

type cases struct{ active, negative, extrapolated float64 }

// play fills the tallies of one path of a market, and adds to its cases.
func (o *Outcome) play(market, path int, tallies []tally, count *cases) {
	clear(tallies)
	for s, scenario := range o.Scenarios {
		o.run(o.start.Markets[market], scenario, o.Periods, stream.New(o.Seed, stream.Paths, market, path), func(step int, players play.Market, _ *play.Weather) {
			for k := range players {
				t, member := tallyOf(&players[k]), o.memberships[players[k].Firm.Name]
				tallies[o.cell(s, o.industry, step)].add(&t)
				tallies[o.cell(s, member.own, step)].add(&t)
				if member.party {
					tallies[o.cell(s, 0, step)].add(&t)
				}
				if count.active += min(t.stores, 1); t.revenue < 0 {
					count.negative++
				}
				if most := players[k].Firm.MostObserved; most > 0 && t.stores > float64(most) {
					count.extrapolated++
				}
			}
		})
	}
}

// values returns a cell's measure on each path.
func (l ledger) values(cell int, m Measure) []float64 {
	values := make([]float64, len(l))
	for path := range l {
		values[path] = l[path][cell].measure(m)
	}
	return values
}

// appendPoints leaves out a group while it has no firm.
func (o *Outcome) appendPoints(ctx context.Context, points []Point, l ledger, market string) ([]Point, error) {
	first, cells := len(points), []int(nil)
	for s, scenario := range o.Scenarios {
		for g, group := range o.groups {
			for step := range o.Periods {
				if cell := o.cell(s, g, step); l[0][cell].players > 0 {
					points, cells = append(points, Point{Scenario: scenario, Group: group, Market: market, Period: o.start.Period + 1 + step}), append(cells, cell)
				}
			}
		}
	}
	return points, parallel.For(progress.WithListener(ctx, nil), "", len(cells), func(_ context.Context, k int) error {
		for m := range measures {
			points[first+k].Bands[m] = band(l.values(cells[k], m), o.Level)
		}
		return nil
	})
}

// band sorts the values.
func band(values []float64, level float64) Band {
	mean := stat.Mean(values, nil)
	if math.IsNaN(mean) {
		return Band{mean, mean, mean}
	}
	slices.Sort(values)
	return Band{mean, stat.Quantile((1-level)/2, stat.Empirical, values, nil), stat.Quantile((1+level)/2, stat.Empirical, values, nil)}
}
