package radio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// The defaults of [Settings].
const (
	// defaultTolerance is relative to a typical flow of money.
	defaultTolerance = 1e-9
	defaultSweeps    = 5000
	// A game of up to checkedStates states is solved from checkedStarts starts, and a larger game from one.
	checkedStates = 20_000
	checkedStarts = 3
)

// Settings steer the iteration. The zero value gives the defaults.
type Settings struct {
	// Tolerance bounds the residual. The default is 1e-9 of the money that flows in the plan's first
	// state: variable profit, fixed cost and the largest λ·σ.
	Tolerance float64
	// MaxIterations bounds the sweeps of one block from one start. The default is 5,000.
	MaxIterations int
	// Starts is the number of starting points for each block. The first start that converges is kept, and
	// the others look for another equilibrium. The default is 3 up to 20,000 states, and 1 above.
	Starts int
}

// Equilibrium is where the iteration ended under a policy. Several goroutines may use it at once.
type Equilibrium struct {
	// Converged reports whether Residual is within Tolerance.
	Converged bool
	// Residual is the largest gap in any owner's Bellman equation in any state, as a flow of money,
	// recomputed at the result. It is 0 for myopic owners.
	Residual, Tolerance float64
	// Iterations is the most sweeps that a block took, and Starts is the number of starting points for each block.
	Iterations, Starts int
	// States counts the states within the policy's cap.
	States int
	// Ambiguous is a state in which another start reached other values, or nil. It is nil unless Converged.
	Ambiguous *State

	game   *Game
	policy Policy
	// limit is the size up to which national owners can buy.
	limit int
	// screens reports whether an acquisition within the cap can be refused.
	screens bool
	// bounds and blocks describe the states within the policy's cap.
	bounds states.Bounds
	blocks []*states.Block
	// values are by state and player.
	values []float64
	// views holds views for the sweeps to reuse.
	views sync.Pool
}

func (g *Game) newEquilibrium(p Policy) (*Equilibrium, error) {
	limit := g.model.limit(p)
	bounds := reach(g.from, limit)
	withinPlan := slices.Compare(bounds.Most, g.bounds.Most) <= 0
	err := errors.Join(p.Validate(), require(withinPlan, "the policy's cap is above those in the game's plan"))
	if err != nil {
		return nil, err
	}

	e := &Equilibrium{
		game:    g,
		policy:  p,
		limit:   limit,
		screens: p.Screen != nil || len(p.Criteria) > 0,
		bounds:  bounds,
		values:  make([]float64, g.space.Len*g.players),
	}
	e.views.New = func() any { return e.newView() }
	for _, b := range g.space.Blocks {
		if bounds.Holds(b) {
			e.blocks = append(e.blocks, b)
			e.States += b.Len()
		}
	}
	return e, nil
}

// Solve finds a Markov-perfect equilibrium in which owners that are alike act alike. The policy's cap
// may be no higher than the highest in the plan.
//
// An acquisition cannot be undone, so the blocks of states are solved from the last to the first.
// Blocks with the same number of local owners are solved side by side.
func (g *Game) Solve(ctx context.Context, p Policy, s Settings) (*Equilibrium, error) {
	e, err := g.newEquilibrium(p)
	if err != nil {
		return nil, err
	}
	e.Tolerance = cmp.Or(s.Tolerance, defaultTolerance*g.flowScale())
	e.Starts = cmp.Or(s.Starts, defaultStarts(e.States))
	maxSweeps := cmp.Or(s.MaxIterations, defaultSweeps)

	// Progress is reported as each block is finished, and not from within the blocks.
	var (
		mu   sync.Mutex
		done int
	)
	phase := fmt.Sprintf("equilibrium in %d states", e.States)
	finished := func(b *states.Block) {
		mu.Lock()
		defer mu.Unlock()
		done += b.Len()
		progress.Report(ctx, phase, done, e.States)
	}
	quiet := progress.WithListener(ctx, nil)

	for _, level := range slices.Backward(levels(e.blocks)) {
		ends := make([]blockEnd, len(level))
		err := parallel.For(quiet, "", len(level), func(ctx context.Context, k int) error {
			end, err := e.newBlockSolver(level[k], maxSweeps).solve(ctx)
			ends[k] = end
			finished(level[k])
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, end := range ends {
			e.Residual = max(e.Residual, end.residual)
			e.Iterations = max(e.Iterations, end.sweeps)
			e.Ambiguous = cmp.Or(end.ambiguous, e.Ambiguous)
		}
	}

	e.Converged = e.Residual <= e.Tolerance
	if !e.Converged {
		e.Ambiguous = nil
	}
	return e, nil
}

func defaultStarts(states int) int {
	if states <= checkedStates {
		return checkedStarts
	}
	return 1
}

// levels groups blocks by their number of local owners. Within a level the largest blocks come first, so that the
// cores finish at about the same time.
func levels(blocks []*states.Block) [][]*states.Block {
	var levels [][]*states.Block
	for k, b := range blocks {
		if k == 0 || b.Locals != blocks[k-1].Locals {
			levels = append(levels, nil)
		}
		last := len(levels) - 1
		levels[last] = append(levels[last], b)
	}
	for _, level := range levels {
		slices.SortStableFunc(level, func(a, b *states.Block) int { return b.Rows - a.Rows })
	}
	return levels
}

// flowScale returns a typical flow of money: the variable profit and fixed cost in the plan's first state, plus the
// largest λ·σ.
func (g *Game) flowScale() float64 {
	first, _, _ := g.space.Find(states.State(g.from[0]))
	outcome := g.outcome(first, 0)
	return outcome[VariableProfit] + outcome[FixedCosts] + g.model.largestShockFlow()
}

// locate returns a state's number and its national owners' slots.
func (e *Equilibrium) locate(s State) (number int, slots []int, err error) {
	g := e.game
	if err := g.model.validateState(s, g.owners, g.bounds.Stations); err != nil {
		return 0, nil, err
	}
	number, slots, found := g.space.Find(states.State(s))
	if !found || !e.bounds.Holds(g.space.BlockOf(number)) || !g.possible(s) {
		return 0, nil, fmt.Errorf("the game does not hold the state with %s; add it to the plan", s.Describe(g.model.Formats))
	}
	return number, slots, nil
}
