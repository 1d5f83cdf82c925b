package capital

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// statesPerCheck is how many states pass between two looks at the context.
const statesPerCheck = 16

// guess is a candidate equilibrium, as views of one vector.
type guess struct {
	all []float64
	// value is V in the game's unit, and investment holds the packed probabilities of each number of units.
	value, investment []float64
}

func (g *grid) newGuess() guess {
	states := g.states()
	all := make([]float64, states+g.offsets[states])
	return guess{
		all:        all,
		value:      all[:states],
		investment: all[states:],
	}
}

// bellman maps a guess to the values and the best replies that it implies, under given approvals. Its lists are by state.
type bellman struct {
	*industry
	rule     Commitment
	approval []float64

	// The last application of the map found image, and the five lists after it on the way.
	image guess
	// production is V̄, and outlay is a firm's expected investment cost.
	production, outlay []float64
	// gain is G, and proposal is the probability that a merger is proposed.
	gain, proposal []float64
	// fee is the expected proposal cost, which counts periods without a proposal as 0.
	fee []float64

	// step is the length of a state's steps in investment, and drift is the last change that the map asked for in its
	// expected investment. Both outlast one iteration, since an authority solves the firms' game many times.
	step, drift []float64

	// The rest is scratch space.
	investor                   *investor
	future, work, continuation []float64
}

func (g *industry) newBellman(c Commitment) *bellman {
	return &bellman{
		industry:     g,
		rule:         c,
		approval:     g.approvals(c),
		image:        g.newGuess(),
		production:   g.perState(),
		outlay:       g.perState(),
		gain:         g.perState(),
		proposal:     g.perState(),
		fee:          g.perState(),
		step:         slices.Repeat([]float64{1}, g.states()),
		drift:        g.perState(),
		investor:     newInvestor(g.model),
		future:       g.perState(),
		work:         g.perState(),
		continuation: make([]float64, g.side),
	}
}

// apply sets the image of x and returns its distance from x, or NaN if the context was cancelled.
func (b *bellman) apply(ctx context.Context, x guess) float64 {
	b.invest(ctx, x)
	if ctx.Err() != nil {
		return math.NaN()
	}
	b.bargain()
	return largestGap(b.image.all, x.all)
}

func largestGap(a, b []float64) float64 { return floats.Distance(a, b, math.Inf(1)) }

// invest sets V̄ and, in the image, each firm's best reply to its rival's investment in x.
func (b *bellman) invest(ctx context.Context, x guess) {
	b.expect(b.future, x.value, b.work)
	// The guess is in the game's unit, and V̄ is in money.
	discount := b.model.DiscountFactor * b.unit
	for s := range b.production {
		if s%statesPerCheck == 0 && ctx.Err() != nil {
			return
		}
		own, rival := b.levels(s)
		reply := b.investment(b.image.investment, s)

		// W(k) is the discounted value of adding k units, averaged over the rival's investment and over depreciation.
		w := b.continuation[:len(reply)]
		clear(w)
		for rivalUnits, p := range b.investment(x.investment, b.at(rival, own)) {
			if p != 0 {
				future := b.row(b.future, rival+rivalUnits)
				floats.AddScaled(w, discount*p, future[own:own+len(w)])
			}
		}

		value, cost := b.investor.choose(reply, w, b.capital(own))
		b.production[s] = b.statics[s].Profit + value
		b.outlay[s] = cost
	}
}

// bargain sets the image's V from V̄.
func (b *bellman) bargain() {
	for s := range b.production {
		value := b.beforeEntry(b.production, s)
		if total := b.merged(s); total > 0 {
			apart := b.production[s] + b.production[b.mirror(s)]
			gain := b.beforeEntry(b.production, b.at(total, b.absent)) - apart
			if !b.model.OutsideEntrant {
				// The seller comes back as the entrant.
				gain += b.beforeEntry(b.production, b.at(b.absent, total))
			}
			// The firms propose when the expected gain covers the proposal cost, and they split what is left.
			proposal, fee := b.model.ProposalCost.below(b.approval[s] * gain)
			value += (proposal*b.approval[s]*gain - fee) / 2
			b.gain[s] = gain
			b.proposal[s] = proposal
			b.fee[s] = fee
		}
		b.image.value[s] = value / b.unit
	}
}

// beforeEntry returns the expectation of z over whether an awaited entrant arrives in state s.
func (g *industry) beforeEntry(z []float64, s int) float64 {
	arrived := z[g.entered(s)]
	return arrived + g.model.EntryDelay*(z[s]-arrived)
}
