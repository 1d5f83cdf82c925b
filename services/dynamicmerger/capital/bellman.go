package capital

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// guess is a candidate equilibrium, as views of one vector.
type guess struct {
	all []float64
	// value is V in the game's unit, and investment the packed probabilities of each number of units.
	value, investment []float64
}

func (g *grid) newGuess() guess {
	n := g.states()
	x := make([]float64, n+g.offsets[n])
	return guess{all: x, value: x[:n], investment: x[n:]}
}

// bellman maps a guess to the values and the best replies that it implies, under given approvals.
type bellman struct {
	*industry
	rule     Commitment
	approval []float64

	// The last application found image and, on the way: V̄, a firm's expected investment cost, G, the
	// probability of a proposal, and its expected cost, counting periods without one.
	image                                   guess
	production, outlay, gain, proposal, fee []float64
	// step and drift are each state's step length and last change in expected investment.
	step, drift []float64

	investor                   *investor
	future, work, continuation []float64
}

func (g *industry) newBellman(c Commitment) *bellman {
	b := &bellman{
		industry: g, rule: c, approval: g.approvals(c), image: g.newGuess(), step: slices.Repeat([]float64{1}, g.states()),
		investor: newInvestor(g.model), continuation: make([]float64, g.side),
	}
	for _, x := range []*[]float64{&b.production, &b.outlay, &b.gain, &b.proposal, &b.fee, &b.drift, &b.future, &b.work} {
		*x = make([]float64, g.states())
	}
	return b
}

// apply sets the image of x and returns its distance from x, or NaN if it was cancelled.
func (b *bellman) apply(ctx context.Context, x guess) float64 {
	if b.invest(ctx, x); ctx.Err() != nil {
		return math.NaN()
	}
	b.bargain()
	return floats.Distance(b.image.all, x.all, math.Inf(1))
}

// invest sets V̄ and, in the image, each firm's best reply to its rival's investment in x.
func (b *bellman) invest(ctx context.Context, x guess) {
	b.expect(b.future, x.value, b.work)
	discount := b.model.DiscountFactor * b.unit
	for s := range b.production {
		own, rival := b.levels(s)
		if s%16 == 0 && ctx.Err() != nil {
			return
		}
		reply := b.investment(b.image.investment, s)
		w := b.continuation[:len(reply)]
		clear(w)
		for units, p := range b.investment(x.investment, b.mirror(s)) {
			if p != 0 {
				floats.AddScaled(w, discount*p, b.row(b.future, rival+units)[own:own+len(w)])
			}
		}
		value, cost := b.investor.choose(reply, w, b.capital(own))
		b.production[s], b.outlay[s] = b.statics[s].Profit+value, cost
	}
}

// bargain sets the image's V from V̄.
func (b *bellman) bargain() {
	for s := range b.production {
		value := b.beforeEntry(b.production, s)
		if total := b.merged(s); total > 0 {
			b.gain[s] = b.beforeEntry(b.production, b.at(total, b.absent)) - (b.production[s] + b.production[b.mirror(s)])
			if !b.model.OutsideEntrant {
				b.gain[s] += b.beforeEntry(b.production, b.at(b.absent, total))
			}
			b.proposal[s], b.fee[s] = b.model.ProposalCost.below(b.approval[s] * b.gain[s])
			value += (b.proposal[s]*b.approval[s]*b.gain[s] - b.fee[s]) / 2
		}
		b.image.value[s] = value / b.unit
	}
}

// entered returns the state that s becomes if an awaited entrant arrives. Other states stay.
func (g *grid) entered(s int) int {
	own, rival := g.levels(s)
	return g.at(g.capital(own), g.capital(rival))
}

// beforeEntry returns the expectation of z over whether an awaited entrant arrives in state s.
func (g *industry) beforeEntry(z []float64, s int) float64 {
	arrived := z[g.entered(s)]
	return arrived + g.model.EntryDelay*(z[s]-arrived)
}
