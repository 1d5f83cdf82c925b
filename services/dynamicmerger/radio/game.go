package radio

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
)

// Plan says what a game will be asked, and so which states it needs.
type Plan struct {
	Model Model
	// States are those to report or to forecast from. They have the same numbers of national owners
	// and of stations. The game holds all that can follow them.
	States []State
	// Policies are those to solve under.
	Policies []Policy
	// Outlook is the forecast to make under each.
	Outlook Outlook
	// MaxBytes is the most memory that it may need, by [Plan.Size]. The default is 16 GiB.
	MaxBytes float64
}

// Validate reports what is out of range, apart from the size.
func (p Plan) Validate() error {
	if err := errors.Join(p.Model.Validate(), require(len(p.States) > 0 && len(p.Policies) > 0, "a plan needs a state and a policy")); err != nil {
		return err
	}
	problems := []error{p.Outlook.validate()}
	for _, policy := range p.Policies {
		problems = append(problems, policy.Validate())
	}
	owners, stations := len(p.States[0].National), p.States[0].Stations()
	for _, s := range p.States {
		problems = append(problems, p.Model.validateState(s, owners, stations))
	}
	return errors.Join(append(problems, require(owners <= MaxNationalOwners && stations >= 1 && stations <= MaxStations,
		fmt.Sprintf("a market has at most %d national owners, and 1 to %d stations", MaxNationalOwners, MaxStations)))...)
}

func (m *Model) validateState(s State, owners, stations int) error {
	unsound := func(list []int) bool { return !counts(list, len(m.Formats)) }
	return require(len(s.National) == owners && !slices.ContainsFunc(s.National, unsound) && !unsound(s.Local) && s.Stations() == stations,
		fmt.Sprintf("every state needs %d national owners and %d stations, counted for each format", owners, stations))
}

func reach(from []State, limit int) states.Bounds {
	roots := make([]states.State, len(from))
	for k, s := range from {
		roots[k] = states.State(s)
	}
	return states.Reach(roots, limit)
}

func (p Plan) bounds() states.Bounds {
	limit := 0
	for _, policy := range p.Policies {
		limit = max(limit, p.Model.limit(policy))
	}
	return reach(p.States, limit)
}

// Game is a model with its stage game solved in every state. Several goroutines may use it at once.
type Game struct {
	model  Model
	from   []State
	bounds states.Bounds
	space  *states.Space
	// The players are the national owners' slots, then one local owner for each format.
	owners, players int
	payoffs
}

// NewGame validates a plan and solves its stage games. If one fails, the error is a [*StageError].
func NewGame(ctx context.Context, p Plan) (*Game, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	size := p.Size()
	if most := cmp.Or(p.MaxBytes, defaultMaxBytes); size.Bytes > most || size.States > math.MaxInt32 {
		return nil, fmt.Errorf("the game is past the limit of %g GiB, or of 2³¹ states: %s", most/(1<<30), size)
	}
	g := &Game{model: p.Model, from: p.States, bounds: p.bounds(), owners: len(p.States[0].National)}
	g.players = g.owners + len(p.Model.Formats)
	var err error
	if g.space, err = states.NewSpace(ctx, g.bounds); err != nil {
		return nil, err
	}
	if err := g.solveStages(ctx, size); err != nil {
		return nil, err
	}
	return g, nil
}

// possible reports whether a state can follow the plan's as far as its formats go. Without
// repositioning, each keeps its number of stations.
func (g *Game) possible(s states.State) bool {
	if g.model.NationalRepositioning.ArrivalRate > 0 || g.model.LocalRepositioning.ArrivalRate > 0 {
		return true
	}
	return slices.ContainsFunc(g.from, func(from State) bool {
		for f := range s.Local {
			difference := s.Local[f] - from.Local[f]
			for k := range s.National {
				difference += s.National[k][f] - from.National[k][f]
			}
			if difference != 0 {
				return false
			}
		}
		return true
	})
}

// WithNationalFactor returns the same game, sharing its stage games, with another NationalFactor on
// fixed costs. A factor of 1 stands for a ban on owning stations in other markets.
func (g *Game) WithNationalFactor(factor float64) *Game {
	changed := *g
	changed.model.FixedCost.NationalFactor = factor
	return &changed
}
