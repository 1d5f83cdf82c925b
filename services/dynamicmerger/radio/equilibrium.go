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

// checkedStates is the size up to which a game is solved from several starts by default.
const checkedStates = 20_000

// Settings steer the iteration. The zero value gives the defaults.
type Settings struct {
	// Tolerance bounds the residual. The default is 1e-9 of the money that flows in the plan's first
	// state: variable profit, fixed cost and the largest λ·σ.
	Tolerance float64
	// MaxIterations bounds the sweeps of one block from one start. The default is 5,000.
	MaxIterations int
	// Starts is the number of starting points for each block. The first that converges is kept, and the
	// others look for another equilibrium. The default is 3 up to 20,000 states, and 1 above.
	Starts int
}

// Equilibrium is where the iteration ended under a policy. Several goroutines may use it at once.
type Equilibrium struct {
	// Converged reports whether Residual is within Tolerance.
	Converged bool
	// Residual is the largest gap in any owner's Bellman equation in any state, as a flow of money,
	// recomputed at the result. It is 0 for myopic owners.
	Residual, Tolerance float64
	// Iterations is the most sweeps that a block took, and Starts the starting points for each.
	Iterations, Starts int
	// States counts those within the policy's cap.
	States int
	// Ambiguous is a state in which another start reached other values, or nil. It is nil unless Converged.
	Ambiguous *State

	game   *Game
	policy Policy
	limit  int
	// screens reports whether an acquisition within the cap can be refused.
	screens bool
	bounds  states.Bounds
	blocks  []*states.Block
	// values are by state and player.
	values []float64
	views  sync.Pool
}

func (g *Game) newEquilibrium(p Policy) (*Equilibrium, error) {
	e := &Equilibrium{game: g, policy: p, limit: g.model.limit(p), screens: p.Screen != nil || len(p.Criteria) > 0}
	e.views.New = func() any { return e.newView() }
	e.bounds = reach(g.from, e.limit)
	if err := errors.Join(p.Validate(), require(slices.Compare(e.bounds.Most, g.bounds.Most) <= 0, "the policy's cap is above those in the game's plan")); err != nil {
		return nil, err
	}
	for _, b := range g.space.Blocks {
		if e.bounds.Holds(b) {
			e.blocks, e.States = append(e.blocks, b), e.States+b.End-b.First
		}
	}
	e.values = make([]float64, g.space.Len*g.players)
	return e, nil
}

// Solve finds a Markov-perfect equilibrium in which owners that are alike act alike. The policy's cap
// may be no higher than the highest in the plan.
//
// An acquisition cannot be undone, so the blocks of states are solved from the last to the first, and
// those with the same number of local owners side by side.
func (g *Game) Solve(ctx context.Context, p Policy, s Settings) (*Equilibrium, error) {
	e, err := g.newEquilibrium(p)
	if err != nil {
		return nil, err
	}
	if e.Starts = 1; e.States <= checkedStates {
		e.Starts = 3
	}
	e.Tolerance, e.Starts = cmp.Or(s.Tolerance, 1e-9*g.flowScale()), cmp.Or(s.Starts, e.Starts)
	var (
		mu    sync.Mutex
		done  int
		phase = fmt.Sprintf("equilibrium in %d states", e.States)
		quiet = progress.WithListener(ctx, nil)
	)
	for rest := e.blocks; len(rest) > 0; {
		begin := len(rest) - 1
		for begin > 0 && rest[begin-1].Locals == rest[begin].Locals {
			begin--
		}
		level := slices.SortedStableFunc(slices.Values(rest[begin:]), func(a, b *states.Block) int { return b.Rows - a.Rows })
		ends := make([]blockEnd, len(level))
		err := parallel.For(quiet, "", len(level), func(inner context.Context, k int) (err error) {
			ends[k], err = e.newBlockSolver(level[k], cmp.Or(s.MaxIterations, 5000)).solve(inner)
			mu.Lock()
			defer mu.Unlock()
			done += level[k].End - level[k].First
			progress.Report(ctx, phase, done, e.States)
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, end := range ends {
			e.Residual, e.Iterations, e.Ambiguous = max(e.Residual, end.residual), max(e.Iterations, end.sweeps), cmp.Or(end.ambiguous, e.Ambiguous)
		}
		rest = rest[:begin]
	}
	if e.Converged = e.Residual <= e.Tolerance; !e.Converged {
		e.Ambiguous = nil
	}
	return e, nil
}

// flowScale returns a typical flow of money.
func (g *Game) flowScale() float64 {
	first, _, _ := g.space.Find(states.State(g.from[0]))
	shocks := 0.0
	g.model.eachTerms(func(o Opportunity, t Terms) { shocks = max(shocks, o.ArrivalRate*t.ShockScale) })
	outcome := g.outcome(first, 0)
	return outcome[VariableProfit] + outcome[FixedCosts] + shocks
}

func (m *Model) eachTerms(visit func(Opportunity, Terms)) {
	for _, t := range m.Acquisition.Terms {
		visit(m.Acquisition.Opportunity, t)
	}
	for _, r := range []Repositioning{m.NationalRepositioning, m.LocalRepositioning} {
		for from, row := range r.Terms {
			for to, t := range row {
				if to != from {
					visit(r.Opportunity, t)
				}
			}
		}
	}
}

// locate returns a state's number and its national owners' slots.
func (e *Equilibrium) locate(s State) (number int, slots []int, err error) {
	g := e.game
	if err := g.model.validateState(s, g.owners, g.bounds.Stations); err != nil {
		return 0, nil, err
	}
	number, slots, found := g.space.Find(states.State(s))
	if !found || !e.bounds.Holds(g.space.BlockOf(number)) || !g.possible(states.State(s)) {
		return 0, nil, fmt.Errorf("the game does not hold the state with %s; add it to the plan", s.Describe(g.model.Formats))
	}
	return number, slots, nil
}
