package radio

import (
	"context"

	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// chainMoveBytes is the memory of one move in a chain: its source and its rate.
	chainMoveBytes = 4 + floatBytes
	// chainStateBytes is the memory of one state in a chain and in the distributions that are advanced along it.
	chainStateBytes = 6 * floatBytes
)

// chain is an equilibrium's Markov chain, stored by the state that each move leads to.
type chain struct {
	*Equilibrium
	// The moves into state s are those from begin[s] up to begin[s+1].
	begin  []int
	source []int32
	rate   []float64
	// leaving is the rate out of each state.
	leaving []float64
}

// event reports whether a move out of a view's state is of some kind, such as an entry into a format.
type event func(v *view, m *move) bool

// newChain lists the equilibrium's moves. If ending is not nil, the moves that it picks lead nowhere, so the
// probability that is left in the chain is the probability that no such move has happened yet.
func (e *Equilibrium) newChain(ctx context.Context, ending event) (*chain, error) {
	n := e.game.space.Len
	c := &chain{
		Equilibrium: e,
		begin:       make([]int, n+2),
		leaving:     make([]float64, n),
	}

	// The first pass counts the moves into each state s at begin[s+2]. After the running sum, begin[s+1] is where
	// those moves start.
	err := c.eachMove(ctx, ending, func(_ int, m *move) { c.begin[m.next+2]++ })
	if err != nil {
		return nil, err
	}
	for s := range n + 1 {
		c.begin[s+1] += c.begin[s]
	}

	// The second pass stores each move at begin[s+1] and advances it, so that it ends where the moves into s end.
	moves := c.begin[n+1]
	c.source = make([]int32, moves)
	c.rate = make([]float64, moves)
	err = c.eachMove(ctx, ending, func(state int, m *move) {
		place := c.begin[m.next+1]
		c.source[place] = int32(state)
		c.rate[place] = m.rate
		c.begin[m.next+1]++
	})
	if err != nil {
		return nil, err
	}
	return c, nil
}

// eachMove sets every state's rate of leaving, and visits the moves that can happen and are not an ending.
func (c *chain) eachMove(ctx context.Context, ending event, visit func(state int, m *move)) error {
	v := c.newView()
	for _, b := range c.blocks {
		for state := b.First; state < b.End; state++ {
			if err := ctx.Err(); err != nil {
				return err
			}
			v.seek(state)
			v.choose()
			c.leaving[state] = v.leaving
			for k := range v.moves {
				m := &v.moves[k]
				if m.rate > 0 && (ending == nil || !ending(v, m)) {
					visit(state, m)
				}
			}
		}
		progress.Report(ctx, "transition rates", b.End, len(c.leaving))
	}
	return ctx.Err()
}

// inflow returns the probability that enters a state per unit of time.
func (c *chain) inflow(mass []float64, state int) float64 {
	begin, end := c.begin[state], c.begin[state+1]
	rate := c.rate[begin:end]
	total := 0.0
	for k, source := range c.source[begin:end] {
		total += rate[k] * mass[source]
	}
	return total
}

// certainly returns the distribution that has all its mass in one state.
func (c *chain) certainly(state int) []float64 {
	mass := make([]float64, c.game.space.Len)
	mass[state] = 1
	return mass
}

// expect returns the mean outcome under a distribution.
func (c *chain) expect(mass []float64) Estimate {
	var e Estimate
	for _, b := range c.blocks {
		for s := b.First; s < b.End; s++ {
			if mass[s] != 0 {
				e.Mean.add(mass[s], c.game.outcome(s, b.Locals))
			}
		}
	}
	return e
}
