package capital

import (
	"context"
	"fmt"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// Benchmark is a single decision maker in place of the game (the paper's footnote 13).
type Benchmark int

const (
	// Monopolist is one firm that maximises its value and never faces entry. Its states have an
	// [Absent] rival.
	Monopolist Benchmark = iota
	// Planner maximises aggregate value. It sees both firms' cost draws and prescribes their
	// investment, and orders a merger when that is worth the proposal cost. Output stays Cournot, so
	// no merger policy can do better.
	Planner
	// FirstBest is the planner with output too, which it prices at marginal cost.
	FirstBest
)

const (
	// policyIterations bounds the planner's improvements, which converge like Newton's method.
	policyIterations = 100
	// evaluationMargin is how much more tightly than the tolerance each of the planner's policies is valued.
	evaluationMargin = 10
)

// planning is a benchmark's dynamic programme. Its lists are by state.
type planning struct {
	Outcome
	// alone restricts the programme to the states of one firm.
	alone bool
	// flow is the objective's surplus in a period, before investment.
	flow []float64
	// The best choices give the value production at production, and the value image at the start of a period.
	production, image []float64
	// The best choices are expected to cost this much.
	onInvestment, onMergers []float64
}

// Benchmark solves a benchmark by policy iteration.
func (g *Game) Benchmark(ctx context.Context, kind Benchmark, s Settings) (*Outcome, error) {
	if kind < Monopolist || kind > FirstBest {
		return nil, fmt.Errorf("there is no benchmark %d", kind)
	}
	s = g.withDefaults(s)
	p, err := g.newPlanning(ctx, kind, s.Tolerance)
	if err != nil {
		return nil, err
	}
	if err := p.iterate(ctx, min(s.MaxIterations, policyIterations)); err != nil {
		return nil, err
	}
	if err := p.assess(ctx, p.onMergers, p.onInvestment); err != nil {
		return nil, err
	}
	p.producer = floats.SubTo(p.perState(), p.aggregate.start, p.consumer.start)
	p.wouldMerge = p.mergesAnywhere()
	origin := g.at(0, 0)
	if p.alone {
		origin = g.at(0, g.absent)
	}
	return &p.Outcome, p.settle(ctx, origin)
}

func (g *industry) newPlanning(ctx context.Context, kind Benchmark, tolerance float64) (*planning, error) {
	// The monopolist lives in a copy of the industry in which the entrant never comes.
	own := *g
	if kind == Monopolist {
		own.model.EntryDelay = 1
	}
	statics := g.statics
	if kind == FirstBest {
		efficient, err := g.solveStatics(ctx, g.model.Demand.atMarginalCost)
		if err != nil {
			return nil, err
		}
		statics = efficient
	}
	p := &planning{
		Outcome: Outcome{
			Convergence: Convergence{Tolerance: tolerance},
			chain: chain{
				industry:  &own,
				moves:     make([][]move, g.states()),
				merger:    g.perState(),
				tolerance: tolerance / evaluationMargin,
			},
			statics: statics,
		},
		alone:        kind == Monopolist,
		flow:         g.perState(),
		production:   g.perState(),
		image:        g.perState(),
		onInvestment: g.perState(),
		onMergers:    g.perState(),
	}
	for s := range p.flow {
		first, second := g.levels(s)
		switch {
		case !p.alone:
			p.flow[s] = g.surplus(statics, s)
		case first == g.absent || second == g.absent:
			// The monopolist may be either of the two firms.
			p.flow[s] = statics[s].Profit + statics[g.mirror(s)].Profit
		}
	}
	return p, nil
}

// iterate makes the best choices against a value, and then finds the value of making those choices for ever, until the
// value stops changing.
func (p *planning) iterate(ctx context.Context, limit int) error {
	quiet := progress.WithListener(ctx, nil)
	value := p.perState()
	atStart := p.perState()
	atProduction := p.perState()
	for {
		if err := p.improve(quiet, value); err != nil {
			return err
		}
		p.Residual = largestGap(p.image, value)
		p.Converged = p.Residual <= p.Tolerance
		if p.Converged || p.Iterations >= limit {
			return nil
		}
		reportAccuracy(ctx, p.Residual/p.unit, p.Tolerance/p.unit)

		floats.ScaleTo(atStart, -1, p.onMergers)
		floats.SubTo(atProduction, p.flow, p.onInvestment)
		valued, err := p.evaluate(ctx, atStart, atProduction)
		if err != nil {
			return err
		}
		value = valued.start
		p.Iterations++
	}
}

// improve makes the best choices against a value at the start of the next period.
func (p *planning) improve(ctx context.Context, value []float64) error {
	// The image serves as scratch space until it is written below.
	future := p.perState()
	p.expect(future, value, p.image)
	floats.Scale(p.model.DiscountFactor, future)

	// Choose investment. The decision in a state also settles its mirror image.
	err := parallel.For(ctx, "", p.top+1, func(ctx context.Context, own int) error {
		v := newInvestor(p.model)
		p.decide(v, future, own, p.absent)
		if p.alone {
			return nil
		}
		for rival := 0; rival <= own && ctx.Err() == nil; rival++ {
			p.decide(v, future, own, rival)
		}
		return nil
	})

	// Order a merger when its gain covers the proposal cost.
	for s := range p.image {
		p.image[s] = p.beforeEntry(p.production, s)
		if p.merged(s) > 0 && !p.alone {
			gain := p.afterMerger(p.production, s) - p.production[s]
			p.merger[s], p.onMergers[s] = p.model.ProposalCost.below(gain)
			p.image[s] += p.merger[s]*gain - p.onMergers[s]
		}
	}
	return err
}
