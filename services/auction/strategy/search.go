package strategy

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// maxRemembered is the most profiles that a walk keeps.
	maxRemembered = 1_000_000
	// maxRounds is the most turns that each owner gets from one start.
	maxRounds = 100
)

// Search lets owners take turns at their best responses, from truthful bidding and then from random
// profiles, for a number of starts in all. What it returns are equilibria, but there may be others.
func (g *Game) Search(ctx context.Context, values []float64, starts int, seed uint64) (*Solution, error) {
	t, err := g.newTable(ctx, values)
	if err != nil {
		return nil, err
	}
	w := walk{table: t, played: map[string]*payoff{}}
	// Every player's first strategy is truthful bidding.
	start := make([]int, len(t.players))
	truthful, err := w.playOne(ctx, start)
	if err != nil {
		return nil, err
	}

	var equilibria []equilibrium
	random := stream.Numbered(seed, 0)
	for range starts {
		found, err := w.settle(ctx, start)
		if err != nil {
			return nil, err
		}
		if found != nil && !slices.ContainsFunc(equilibria, found.sameChoice) {
			equilibria = append(equilibria, *found)
		}
		for player, options := range t.options {
			start[player] = random.IntN(len(options))
		}
	}
	slices.SortStableFunc(equilibria, func(a, b equilibrium) int { return t.departures(a.choice) - t.departures(b.choice) })
	return t.solve(truthful, slices.Values(equilibria))
}

func (e equilibrium) sameChoice(other equilibrium) bool { return slices.Equal(e.choice, other.choice) }

// walk follows best responses, and remembers the profiles that it has played.
type walk struct {
	*table
	played map[string]*payoff
}

// settle follows best responses from a start until no player moves. It returns nil if they go round in a circle, or have not
// stopped after many rounds.
func (w walk) settle(ctx context.Context, start []int) (*equilibrium, error) {
	choice := slices.Clone(start)
	for range maxRounds {
		moved := false
		for player := range choice {
			response, err := w.bestResponse(ctx, choice, player)
			if err != nil {
				return nil, err
			}
			if response != choice[player] {
				choice[player] = response
				moved = true
			}
		}
		if !moved {
			payoff, err := w.playOne(ctx, choice)
			return &equilibrium{choice: choice, payoff: payoff}, err
		}
	}
	return nil, nil
}

// bestResponse returns a player's best strategy against the rest of a choice. The player keeps its present strategy unless
// another beats it.
func (w walk) bestResponse(ctx context.Context, choice []int, player int) (int, error) {
	deviations := make([][]int, len(w.options[player]))
	for option := range deviations {
		deviations[option] = slices.Clone(choice)
		deviations[option][player] = option
	}
	payoffs, err := w.playAll(ctx, deviations)
	if err != nil {
		return 0, err
	}
	best := choice[player]
	for option, p := range payoffs {
		if p.beats(payoffs[best], player) {
			best = option
		}
	}
	return best, nil
}

func (w walk) playOne(ctx context.Context, choice []int) (*payoff, error) {
	payoffs, err := w.playAll(ctx, [][]int{choice})
	return payoffs[0], err
}

// playAll returns the payoff of each choice, and runs an auction only for the choices that it does not remember.
func (w walk) playAll(ctx context.Context, choices [][]int) ([]*payoff, error) {
	payoffs := make([]*payoff, len(choices))
	err := parallel.For(ctx, "best responses", len(choices), func(ctx context.Context, k int) (err error) {
		payoffs[k] = w.played[fmt.Sprint(choices[k])]
		if payoffs[k] == nil {
			payoffs[k], err = w.play(ctx, choices[k])
		}
		return err
	})
	// The threads only read the map, so it changes only here.
	if len(w.played) > maxRemembered {
		clear(w.played)
	}
	for k, choice := range choices {
		w.played[fmt.Sprint(choice)] = payoffs[k]
	}
	return payoffs, err
}
