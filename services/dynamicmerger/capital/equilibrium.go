package capital

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Settings tune the solvers. A zero field takes its default.
type Settings struct {
	// Tolerance bounds the residual. The default is 1e-8, scaled with the model's values if those
	// are below 100 or above 10,000.
	Tolerance float64
	// MaxIterations bounds each solve of the firms' game. The default is 10,000. The search for a
	// Markov-perfect policy stops after four times as many in all.
	MaxIterations int
}

func (g *industry) withDefaults(s Settings) Settings {
	return Settings{Tolerance: cmp.Or(s.Tolerance, 1e-8*g.unit), MaxIterations: cmp.Or(s.MaxIterations, 10_000)}
}

// Equilibrium is a solution of the game, or the last point of an iteration that found none.
type Equilibrium struct {
	Outcome
	value, approval, gain, proposal, outlay []float64
}

// Solve finds an equilibrium from the default start. For a commitment that is a last period, with
// no value to come. Without commitment it is the equilibrium in which no merger is allowed.
func (g *Game) Solve(ctx context.Context, p Policy, s Settings) (*Equilibrium, error) {
	return g.SolveFrom(ctx, p, Start{}, s)
}

// SolveFrom finds an equilibrium from a given start.
func (g *Game) SolveFrom(ctx context.Context, p Policy, start Start, s Settings) (*Equilibrium, error) {
	if err := p.validate(g.industry); err != nil {
		return nil, err
	}
	if authority, noCommitment := p.(MarkovPerfect); noCommitment {
		return g.newBellman(g.firstPolicy(authority, start)).solveWithoutCommitment(ctx, authority, g.firstGuess(start), s)
	}
	return g.newBellman(p.(Commitment)).solve(ctx, g.firstGuess(start), s)
}

// solve improves x in place, and describes where it ends.
func (b *bellman) solve(ctx context.Context, x guess, s Settings) (*Equilibrium, error) {
	s = b.withDefaults(s)
	iterations := b.iterate(ctx, x, s.Tolerance/b.unit/2, s.MaxIterations)
	e, err := b.conclude(ctx, x, nil, s)
	e.Iterations = iterations
	return e, err
}

// follow returns the chain under a guess, to which the map must just have been applied.
func (b *bellman) follow(x guess) chain {
	n := b.states()
	c := chain{industry: b.industry, moves: make([][]move, n), merger: floats.MulTo(make([]float64, n), b.proposal, b.approval)}
	moves := make([]move, n)
	for s := range moves {
		w := window{s / b.side, b.investment(x.investment, s)}.trimmed()
		moves[s].own, moves[b.mirror(s)].rival, c.moves[s] = w, w, moves[s:s+1]
	}
	return c
}

// conclude describes a guess. authority is nil under a commitment.
func (b *bellman) conclude(ctx context.Context, x guess, authority *MarkovPerfect, s Settings) (*Equilibrium, error) {
	n, residual := b.states(), b.unit*b.apply(ctx, x)
	e := &Equilibrium{value: floats.ScaleTo(make([]float64, n), b.unit, x.value), approval: b.approval, gain: b.gain, proposal: b.proposal, outlay: b.outlay}
	e.Convergence = Convergence{Converged: residual <= s.Tolerance, Residual: residual, Tolerance: s.Tolerance}
	e.chain, e.statics, e.producer = b.follow(x), b.statics, make([]float64, n)
	if e.wouldMerge = b.rule; authority != nil {
		e.wouldMerge = e.mergesAnywhere()
	}
	onMergers, onInvestment := slices.Clone(b.fee), make([]float64, n)
	for state, value := range e.value {
		mirror := b.mirror(state)
		if onInvestment[state] = b.outlay[state] + b.outlay[mirror]; authority != nil {
			onMergers[state] += b.proposal[state] * authority.blockingCost(b.approval[state])
		}
		if state/b.side != b.absent || !b.model.OutsideEntrant {
			e.producer[state] += value
			e.producer[mirror] += value
		}
	}
	if err := e.assess(ctx, onMergers, onInvestment); err != nil {
		return e, err
	}
	return e, e.settle(ctx, b.at(0, 0))
}

// Incentives are the first firm's and the authority's in one state.
type Incentives struct {
	// Value is V, and InvestmentCost the firm's expected outlay if it produces in this state.
	Value, InvestmentCost float64
	// InvestmentGap is what one more unit adds to the firm's value, less what it adds to aggregate
	// value (the paper's Figure 17). It is NaN if the firm can have no more.
	InvestmentGap float64
	// Merger is nil where none is possible.
	Merger *Merger
}

// Merger describes a possible merger.
type Merger struct {
	// PrivateGain is G, before the proposal cost.
	PrivateGain                              float64
	ProposalProbability, ApprovalProbability float64
	// The static gains are the changes in this period's surplus. The dynamic ones are the changes in
	// value from this one merger, with later behaviour unchanged and its proposal cost sunk.
	StaticConsumerGain, StaticAggregateGain   float64
	DynamicConsumerGain, DynamicAggregateGain float64
}

// Incentives describes a state, which must be on the grid.
func (e *Equilibrium) Incentives(state State) Incentives {
	s := e.index(state)
	in := Incentives{Value: e.value[s], InvestmentCost: e.outlay[s], InvestmentGap: math.NaN()}
	if richer := s + e.side; s/e.side < e.top {
		in.InvestmentGap = e.value[richer] - e.value[s] - (e.aggregate.start[richer] - e.aggregate.start[s])
	}
	if e.merged(s) > 0 {
		in.Merger = &Merger{
			PrivateGain: e.gain[s], ProposalProbability: e.proposal[s], ApprovalProbability: e.approval[s],
			StaticConsumerGain: e.staticGain(state, ConsumerValue), StaticAggregateGain: e.staticGain(state, AggregateValue),
			DynamicConsumerGain:  e.afterMerger(e.consumer.production, s) - e.consumer.production[s],
			DynamicAggregateGain: e.afterMerger(e.aggregate.production, s) - e.aggregate.production[s],
		}
	}
	return in
}

// Distance returns the largest gap between two equilibria of one game in a firm's value.
func (e *Equilibrium) Distance(other *Equilibrium) float64 {
	return floats.Distance(e.value, other.value, math.Inf(1))
}

// Same reports whether two equilibria of one game differ by no more than their tolerance explains.
func (e *Equilibrium) Same(other *Equilibrium) bool {
	return e.Distance(other) <= max(1e-4*e.unit, 20*e.Tolerance/(1-e.model.DiscountFactor))
}
