package radio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

// Plan says what a game will be asked, and so which states it needs.
type Plan struct {
	Model Model
	// States are the states to report or to forecast from. They have the same numbers of national owners
	// and of stations. The game holds every state that can follow them.
	States []State
	// Policies are the policies to solve under.
	Policies []Policy
	// Outlook is the forecast to make under each policy.
	Outlook Outlook
	// MaxBytes is the most memory that the game may need, by [Plan.Size]. The default is 16 GiB.
	MaxBytes float64
}

// Validate reports what is out of range, apart from the size.
func (p Plan) Validate() error {
	// The later checks need a valid model and a first state.
	err := errors.Join(
		p.Model.Validate(),
		require(len(p.States) > 0 && len(p.Policies) > 0, "a plan needs a state and a policy"),
	)
	if err != nil {
		return err
	}

	problems := []error{p.Outlook.validate()}
	for _, policy := range p.Policies {
		problems = append(problems, policy.Validate())
	}
	owners := len(p.States[0].National)
	stations := p.States[0].Stations()
	for _, s := range p.States {
		problems = append(problems, p.Model.validateState(s, owners, stations))
	}
	if owners > MaxNationalOwners || stations < 1 || stations > MaxStations {
		err := fmt.Errorf("a market has at most %d national owners, and 1 to %d stations", MaxNationalOwners, MaxStations)
		problems = append(problems, err)
	}
	return errors.Join(problems...)
}

// bounds returns the bounds of the states that can follow the plan's, under the most lenient of its policies.
func (p Plan) bounds() states.Bounds {
	limit := 0
	for _, policy := range p.Policies {
		limit = max(limit, p.Model.limit(policy))
	}
	return reach(p.States, limit)
}

// reach is [states.Reach] for this package's states.
func reach(from []State, limit int) states.Bounds {
	roots := make([]states.State, len(from))
	for k, s := range from {
		roots[k] = states.State(s)
	}
	return states.Reach(roots, limit)
}

// Game is a model with its stage game solved in every state. Several goroutines may use it at once.
type Game struct {
	model Model
	// from holds the plan's states.
	from   []State
	bounds states.Bounds
	space  *states.Space
	// The players are the national owners' slots, then one local owner for each format.
	owners, players int
	payoffs
}

// NewGame validates a plan and solves its stage games. If a stage game fails, the error is a [*StageError].
func NewGame(ctx context.Context, p Plan) (*Game, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	size := p.Size()
	maxBytes := cmp.Or(p.MaxBytes, defaultMaxBytes)
	if size.Bytes > maxBytes || size.States > math.MaxInt32 {
		return nil, fmt.Errorf("the game is past the limit of %g GiB, or of 2³¹ states: %s", maxBytes/gibibyte, size)
	}

	bounds := p.bounds()
	space, err := states.NewSpace(ctx, bounds)
	if err != nil {
		return nil, err
	}
	owners := len(p.States[0].National)
	g := &Game{
		model:   p.Model,
		from:    p.States,
		bounds:  bounds,
		space:   space,
		owners:  owners,
		players: owners + len(p.Model.Formats),
	}
	if err := g.solveStages(ctx, size); err != nil {
		return nil, err
	}
	return g, nil
}

// byPlayer returns one state's part of a list that is by state and player.
func (g *Game) byPlayer(list []float64, state int) []float64 {
	return matrixRow(list, state, g.players)
}

// possible reports whether a state can follow the plan's states as far as its formats go. Without
// repositioning, each format keeps its number of stations.
func (g *Game) possible(s State) bool {
	if g.model.NationalRepositioning.ArrivalRate > 0 || g.model.LocalRepositioning.ArrivalRate > 0 {
		return true
	}
	for _, from := range g.from {
		if sameFormats(s, from) {
			return true
		}
	}
	return false
}

// sameFormats reports whether two states have the same number of stations in each format.
func sameFormats(a, b State) bool {
	for f := range a.Local {
		if a.inFormat(f) != b.inFormat(f) {
			return false
		}
	}
	return true
}

// WithNationalFactor returns the same game, sharing its stage games, with another NationalFactor on
// fixed costs. A factor of 1 stands for a ban on owning stations in other markets.
func (g *Game) WithNationalFactor(factor float64) *Game {
	changed := *g
	changed.model.FixedCost.NationalFactor = factor
	return &changed
}
