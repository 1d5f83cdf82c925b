package capital

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// defaultTolerance is in the game's unit.
	defaultTolerance     = 1e-8
	defaultMaxIterations = 10_000

	// Two solutions are the same equilibrium if their values are within sameValues, in the game's unit. They are also the
	// same within sameTolerances times the error that the tolerance allows in a value, which is tolerance/(1 − δ).
	sameValues     = 1e-4
	sameTolerances = 20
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
	return Settings{
		Tolerance:     cmp.Or(s.Tolerance, defaultTolerance*g.unit),
		MaxIterations: cmp.Or(s.MaxIterations, defaultMaxIterations),
	}
}

// Equilibrium is a solution of the game, or the last point of an iteration that found none.
type Equilibrium struct {
	Outcome
	// value is V in money. The other lists are the bellman's.
	value, approval, gain, proposal, outlay []float64
}

// Solve finds an equilibrium from the default start. For a commitment that start is a last period, with
// no value to come. Without commitment it is the equilibrium in which no merger is allowed.
func (g *Game) Solve(ctx context.Context, p Policy, s Settings) (*Equilibrium, error) {
	return g.SolveFrom(ctx, p, Start{}, s)
}

// SolveFrom finds an equilibrium from a given start.
func (g *Game) SolveFrom(ctx context.Context, p Policy, start Start, s Settings) (*Equilibrium, error) {
	if err := p.validate(g.industry); err != nil {
		return nil, err
	}
	x := g.firstGuess(start)
	if authority, noCommitment := p.(MarkovPerfect); noCommitment {
		b := g.newBellman(g.firstPolicy(authority, start))
		return b.solveWithoutCommitment(ctx, authority, x, s)
	}
	return g.newBellman(p.(Commitment)).solve(ctx, x, s)
}

// solve improves x in place, and describes where it ends. It aims for half the tolerance.
func (b *bellman) solve(ctx context.Context, x guess, s Settings) (*Equilibrium, error) {
	s = b.withDefaults(s)
	iterations := b.iterate(ctx, x, s.Tolerance/b.unit/2, s.MaxIterations)
	e, err := b.conclude(ctx, x, nil, s)
	e.Iterations = iterations
	return e, err
}

// follow returns the chain under a guess, to which the map must just have been applied.
func (b *bellman) follow(x guess) chain {
	c := chain{
		industry: b.industry,
		moves:    make([][]move, b.states()),
		merger:   floats.MulTo(b.perState(), b.proposal, b.approval),
	}
	// A firm's investment in a state is its rival's investment in the mirror image.
	moves := make([]move, b.states())
	for s := range moves {
		invested := window{first: b.ownLevel(s), probability: b.investment(x.investment, s)}.trimmed()
		moves[s].own = invested
		moves[b.mirror(s)].rival = invested
		c.moves[s] = moves[s : s+1]
	}
	return c
}

// conclude describes a guess. The authority is nil under a commitment. The equilibrium is never nil, even with an error.
func (b *bellman) conclude(ctx context.Context, x guess, authority *MarkovPerfect, s Settings) (*Equilibrium, error) {
	residual := b.unit * b.apply(ctx, x)
	value := floats.ScaleTo(b.perState(), b.unit, x.value)
	e := &Equilibrium{
		Outcome: Outcome{
			Convergence: Convergence{
				Converged: residual <= s.Tolerance,
				Residual:  residual,
				Tolerance: s.Tolerance,
			},
			chain:      b.follow(x),
			statics:    b.statics,
			producer:   b.producerValues(value),
			wouldMerge: b.rule,
		},
		value:    value,
		approval: b.approval,
		gain:     b.gain,
		proposal: b.proposal,
		outlay:   b.outlay,
	}
	if authority != nil {
		e.wouldMerge = e.mergesAnywhere()
	}
	onMergers, onInvestment := b.spending(authority)
	if err := e.assess(ctx, onMergers, onInvestment); err != nil {
		return e, err
	}
	return e, e.settle(ctx, b.at(0, 0))
}

// producerValues adds up both firms' values in each state. An awaited entrant does not count if it is an outsider.
func (g *industry) producerValues(value []float64) []float64 {
	producer := g.perState()
	for s, firm := range value {
		if g.model.OutsideEntrant && g.ownLevel(s) == g.absent {
			continue
		}
		producer[s] += firm
		producer[g.mirror(s)] += firm
	}
	return producer
}

// spending returns what each state is expected to spend on proposing and blocking mergers, and on both firms' investment.
func (b *bellman) spending(authority *MarkovPerfect) (onMergers, onInvestment []float64) {
	onMergers = slices.Clone(b.fee)
	onInvestment = b.perState()
	for s := range onInvestment {
		onInvestment[s] = b.outlay[s] + b.outlay[b.mirror(s)]
		if authority != nil {
			onMergers[s] += b.proposal[s] * authority.blockingCost(b.approval[s])
		}
	}
	return onMergers, onInvestment
}

// Incentives are the first firm's and the authority's in one state.
type Incentives struct {
	// Value is V, and InvestmentCost the firm's expected outlay if it produces in this state.
	Value, InvestmentCost float64
	// InvestmentGap is what one more unit adds to the firm's value, less what it adds to aggregate
	// value (the paper's Figure 17). It is NaN if the firm can have no more.
	InvestmentGap float64
	// Merger is nil where no merger is possible.
	Merger *Merger
}

// Merger describes a possible merger.
type Merger struct {
	// PrivateGain is G, before the proposal cost.
	PrivateGain                              float64
	ProposalProbability, ApprovalProbability float64
	// The static gains are the changes in this period's surplus. The dynamic gains are the changes in
	// value from this one merger, with later behaviour unchanged and its proposal cost sunk.
	StaticConsumerGain, StaticAggregateGain   float64
	DynamicConsumerGain, DynamicAggregateGain float64
}

// Incentives describes a state, which must be on the grid.
func (e *Equilibrium) Incentives(state State) Incentives {
	s := e.index(state)
	incentives := Incentives{
		Value:          e.value[s],
		InvestmentCost: e.outlay[s],
		InvestmentGap:  math.NaN(),
	}
	if own, rival := e.levels(s); own < e.top {
		richer := e.at(own+1, rival)
		privateReturn := e.value[richer] - e.value[s]
		socialReturn := e.aggregate.start[richer] - e.aggregate.start[s]
		incentives.InvestmentGap = privateReturn - socialReturn
	}
	if e.merged(s) > 0 {
		incentives.Merger = &Merger{
			PrivateGain:          e.gain[s],
			ProposalProbability:  e.proposal[s],
			ApprovalProbability:  e.approval[s],
			StaticConsumerGain:   e.staticGain(state, ConsumerValue),
			StaticAggregateGain:  e.staticGain(state, AggregateValue),
			DynamicConsumerGain:  e.afterMerger(e.consumer.production, s) - e.consumer.production[s],
			DynamicAggregateGain: e.afterMerger(e.aggregate.production, s) - e.aggregate.production[s],
		}
	}
	return incentives
}

// Distance returns the largest gap between two equilibria of one game in a firm's value.
func (e *Equilibrium) Distance(other *Equilibrium) float64 {
	return largestGap(e.value, other.value)
}

// Same reports whether two equilibria of one game differ by no more than their tolerance explains.
func (e *Equilibrium) Same(other *Equilibrium) bool {
	explained := max(sameValues*e.unit, sameTolerances*e.Tolerance/(1-e.model.DiscountFactor))
	return e.Distance(other) <= explained
}
