package simulate

import (
	"context"
	"slices"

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

// Outcome is what a model's scenarios lead to.
type Outcome struct {
	Totals, ByMarket []Point
	// Of all cases in which a firm has stores, these are the shares in which its revenue is below 0, and in
	// which it has more stores than it was seen to have.
	NegativeRevenue, Extrapolated float64

	*engine
	Options
	groups []Group
	// industry is the position of the industry among the groups, and memberships gives each firm's other groups.
	industry    int
	memberships map[string]membership
	// totals adds up all markets.
	totals ledger
}

// cell returns the position of a tally within a path of a ledger, which is ordered by scenario, group and step.
func (o *Outcome) cell(scenario, group, step int) int {
	return (scenario*len(o.groups)+group)*o.Periods + step
}

// Counterfactuals simulates a model with one snapshot, such as [model.Model.StartingAt] returns.
func Counterfactuals(ctx context.Context, m *model.Model, options Options) (*Outcome, error) {
	e, err := newEngine(m, options.Periods)
	if err != nil {
		return nil, err
	}
	groups := Groups(m)
	cells := len(options.Scenarios) * len(groups) * options.Periods
	o := &Outcome{
		engine:      e,
		Options:     options,
		groups:      groups,
		industry:    slices.Index(groups, Group{Kind: industryKind}),
		memberships: memberships(groups, m.Merger),
		totals:      newLedger(options.Paths, cells),
	}

	// The markets take turns with one ledger, so that memory does not grow with their number, and so that they enter
	// the totals in the same order whatever the threads.
	inMarket := newLedger(options.Paths, cells)
	counts := make([]cases, options.Paths)
	for k, market := range e.start.Markets {
		if err := o.playMarket(ctx, k, inMarket, counts); err != nil {
			return nil, err
		}
		if o.Detailed[market.Name] {
			o.ByMarket, err = o.appendPoints(ctx, o.ByMarket, inMarket, market.Name)
			if err != nil {
				return nil, err
			}
		}
		progress.Report(ctx, "markets", k+1, len(e.start.Markets))
	}

	o.NegativeRevenue, o.Extrapolated = doubtfulShares(counts)
	if o.Level > 0 {
		o.Totals, err = o.appendPoints(ctx, nil, o.totals, "")
	}
	return o, err
}

// playMarket fills a ledger with all paths of the market at a position, and adds them to the totals and to each path's cases.
func (o *Outcome) playMarket(ctx context.Context, market int, inMarket ledger, counts []cases) error {
	// Progress is counted in markets, so the paths report none.
	quiet := progress.WithListener(ctx, nil)
	return parallel.For(quiet, "", o.Paths, func(_ context.Context, path int) error {
		tallies := inMarket[path]
		o.playPath(market, path, tallies, &counts[path])
		for cell := range tallies {
			o.totals[path][cell].add(&tallies[cell])
		}
		return nil
	})
}

// playPath fills the tallies of one path of a market under every scenario, and adds to the path's cases.
func (o *Outcome) playPath(market, path int, tallies []tally, count *cases) {
	clear(tallies)
	for s, scenario := range o.Scenarios {
		// Every scenario starts the same stream again, and so meets the same shocks.
		random := stream.New(o.Seed, stream.Paths, market, path)
		o.run(o.start.Markets[market], scenario, o.Periods, random, func(step int, players play.Market, _ *play.Weather) {
			for k := range players {
				firm := players[k].Firm
				t := tallyOf(&players[k])
				count.add(&t, firm)

				member := o.memberships[firm.Name]
				tallies[o.cell(s, o.industry, step)].add(&t)
				tallies[o.cell(s, member.own, step)].add(&t)
				if member.isParty {
					tallies[o.cell(s, partiesGroup, step)].add(&t)
				}
			}
		})
	}
}

// cases counts how often a firm has stores, how often its revenue is below 0, and how often it has more stores than
// it was seen to have.
type cases struct{ active, negative, extrapolated float64 }

// add takes the tally of one firm in one market and period.
func (c *cases) add(t *tally, firm *model.Firm) {
	c.active += min(t.stores, 1)
	if t.revenue < 0 {
		c.negative++
	}
	if firm.MostObserved > 0 && t.stores > float64(firm.MostObserved) {
		c.extrapolated++
	}
}

// doubtfulShares adds up the cases of all paths, as shares of the cases in which a firm has stores.
func doubtfulShares(counts []cases) (negative, extrapolated float64) {
	var all cases
	for _, c := range counts {
		all.active += c.active
		all.negative += c.negative
		all.extrapolated += c.extrapolated
	}
	active := max(all.active, 1)
	return all.negative / active, all.extrapolated / active
}
