package capital

import (
	"context"
	"fmt"
	"math"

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

// policyIterations bounds the planner's improvements, which converge like Newton's method.
const policyIterations = 100

// planning is a benchmark's dynamic programme.
type planning struct {
	Outcome
	// alone restricts it to the states of one firm.
	alone bool
	// flow is the objective's surplus in a period, before investment.
	flow []float64
	// The best choices give these values at production and at the start of a period, at these costs.
	production, image, onInvestment, onMergers []float64
}

// Benchmark solves a benchmark by policy iteration.
func (g *Game) Benchmark(ctx context.Context, kind Benchmark, s Settings) (*Outcome, error) {
	if kind < Monopolist || kind > FirstBest {
		return nil, fmt.Errorf("there is no benchmark %d", kind)
	}
	s = g.withDefaults(s)
	p := g.newPlanning(kind, s)
	if kind == FirstBest {
		var err error
		if p.statics, err = g.solveStatics(ctx, g.model.Demand.atMarginalCost); err != nil {
			return nil, err
		}
	}
	for state := range p.flow {
		if own, rival := g.levels(state); !p.alone {
			p.flow[state] = g.surplus(p.statics, state)
		} else if max(own, rival) == g.absent {
			p.flow[state] = p.statics[state].Profit + p.statics[g.mirror(state)].Profit
		}
	}
	value, net, fees := make([]float64, g.states()), make([]float64, g.states()), make([]float64, g.states())
	for p.Tolerance = s.Tolerance; ; p.Iterations++ {
		if err := p.improve(progress.WithListener(ctx, nil), value); err != nil {
			return nil, err
		}
		p.Residual = floats.Distance(p.image, value, math.Inf(1))
		if p.Converged = p.Residual <= s.Tolerance; p.Converged || p.Iterations >= min(s.MaxIterations, policyIterations) {
			break
		}
		reportAccuracy(ctx, p.Residual/g.unit, s.Tolerance/g.unit)
		v, err := p.evaluate(ctx, floats.ScaleTo(fees, -1, p.onMergers), floats.SubTo(net, p.flow, p.onInvestment))
		if err != nil {
			return nil, err
		}
		value = v.start
	}
	if err := p.assess(ctx, p.onMergers, p.onInvestment); err != nil {
		return nil, err
	}
	p.producer = floats.SubTo(value, p.aggregate.start, p.consumer.start)
	p.wouldMerge = p.mergesAnywhere()
	start := g.at(0, 0)
	if p.alone {
		start = g.at(0, g.absent)
	}
	return &p.Outcome, p.settle(ctx, start)
}

func (g *industry) newPlanning(kind Benchmark, s Settings) *planning {
	n, game := g.states(), *g
	p := &planning{alone: kind == Monopolist}
	p.chain, p.statics = chain{industry: &game, moves: make([][]move, n), merger: make([]float64, n), tolerance: s.Tolerance / 10}, g.statics
	for _, x := range []*[]float64{&p.flow, &p.production, &p.image, &p.onInvestment, &p.onMergers} {
		*x = make([]float64, n)
	}
	if p.alone {
		game.model.EntryDelay = 1
	}
	return p
}

// improve makes the best choices against a value at the start of the next period.
func (p *planning) improve(ctx context.Context, value []float64) error {
	future := make([]float64, p.states())
	p.expect(future, value, p.image)
	floats.Scale(p.model.DiscountFactor, future)
	err := parallel.For(ctx, "", p.top+1, func(ctx context.Context, own int) error {
		v := newInvestor(p.model)
		p.decide(v, future, own, p.absent)
		for rival := 0; rival <= own && !p.alone && ctx.Err() == nil; rival++ {
			p.decide(v, future, own, rival)
		}
		return nil
	})
	for s := range p.image {
		if p.image[s] = p.beforeEntry(p.production, s); p.merged(s) > 0 && !p.alone {
			gain := p.afterMerger(p.production, s) - p.production[s]
			p.merger[s], p.onMergers[s] = p.model.ProposalCost.below(gain)
			p.image[s] += p.merger[s]*gain - p.onMergers[s]
		}
	}
	return err
}

// decide sets the investment of a state and of its mirror image. At each lattice point of the
// smaller firm's costs, that firm's best response to each size of the larger is folded into the
// continuation value, which leaves the problem of one firm.
func (p *planning) decide(v *investor, future []float64, own, rival int) {
	s, mirror := p.at(own, rival), p.at(rival, own)
	worth := func(units, rivalUnits int) float64 { return future[(rival+rivalUnits)*p.side+own+units] }
	most, rivalMost := p.worthwhile(v, worth, own, rival)
	points := latticePoints
	if rivalMost == 0 {
		points = 1
	}
	joint := make([]float64, (rivalMost+1)*(most+1))
	w, probability, reply, cost := make([]float64, most+1), make([]float64, most+1), make([]int, most+1), make([]float64, rivalMost+1)
	total, outlay := 0.0, 0.0
	for point := range points {
		p.costsAt(cost, p.capital(rival), point)
		for k := range w {
			w[k], reply[k] = worth(k, 0), 0
			for l := 1; l <= rivalMost; l++ {
				if net := worth(k, l) - cost[l]; net > w[k] {
					w[k], reply[k] = net, l
				}
			}
		}
		best, spent := v.choose(probability, w, own)
		for k, chance := range probability {
			joint[reply[k]*(most+1)+k] += chance / float64(points)
			spent += chance * cost[reply[k]]
		}
		total, outlay = total+best/float64(points), outlay+spent/float64(points)
	}

	p.moves[s], p.moves[mirror] = nil, nil
	for l := range rivalMost + 1 {
		larger, smaller := window{own, joint[l*(most+1) : (l+1)*(most+1)]}.trimmed(), window{rival + l, []float64{1}}
		if s == mirror {
			smaller.probability[0] = 0.5 // Either of two equal firms may be the one that is called larger.
		}
		if floats.Sum(larger.probability) > 0 {
			p.moves[s] = append(p.moves[s], move{larger, smaller})
			p.moves[mirror] = append(p.moves[mirror], move{smaller, larger})
		}
	}
	p.production[s], p.production[mirror] = p.flow[s]+total, p.flow[mirror]+total
	p.onInvestment[s], p.onInvestment[mirror] = outlay, outlay
}

// worthwhile returns the most units that could be worth their cost to each firm.
func (p *planning) worthwhile(v *investor, worth func(int, int) float64, own, rival int) (most, rivalMost int) {
	for l := range 1 + max(0, p.top-rival) {
		for k := range 1 + p.top - own {
			if k > most && worth(k, l)-worth(k-1, l) > v.cheapest(k, own) {
				most = k
			}
			if l > rivalMost && worth(k, l)-worth(k, l-1) > v.cheapest(l, rival) {
				rivalMost = l
			}
		}
	}
	return most, rivalMost
}

// costsAt writes the cost of each number of units to a firm, at one lattice point.
func (p *planning) costsAt(cost []float64, capital, point int) {
	for k, room := 1, 1.0; k < len(cost); k++ {
		if k > capital {
			cost[k] = cost[k-1] + p.model.GreenfieldCost.quantile(largestOf(1, 0)[point])
			continue
		}
		room *= largestOf(capital-k+1, k)[point]
		cost[k] = cost[k-1] + p.model.AugmentationCost.quantile(1-room)
	}
}
