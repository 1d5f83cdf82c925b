package strategy

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

// profileBytes is what an enumeration keeps for each: its payoff's address, a mark, and its number if it is an
// equilibrium.
const profileBytes = 8 + 1 + 4

// Enumerate plays every profile, and returns every pure equilibrium. It takes each station's value.
func (g *Game) Enumerate(ctx context.Context, values []float64) (*Solution, error) {
	if g.Profiles() > MaxProfiles {
		return nil, fmt.Errorf("there are %g profiles, and at most %d can be enumerated", g.Profiles(), MaxProfiles)
	}
	t, err := g.newTable(ctx, values)
	if err != nil {
		return nil, err
	}
	if err := t.hold(profileBytes * g.Profiles()); err != nil {
		return nil, err
	}
	payoffs := make([]*payoff, int(g.Profiles()))
	err = parallel.For(ctx, "profiles", len(payoffs), func(ctx context.Context, n int) (err error) {
		payoffs[n], err = t.play(ctx, t.choice(n))
		return err
	})
	if err != nil {
		return nil, err
	}
	beaten, stride := make([]bool, len(payoffs)), 1
	for player, options := range t.options {
		for first := range payoffs {
			if first/stride%len(options) != 0 {
				continue
			}
			best := payoffs[first]
			for k := range options {
				if p := payoffs[first+k*stride]; p.profits[player] > best.profits[player] {
					best = p
				}
			}
			for k := range options {
				n := first + k*stride
				beaten[n] = beaten[n] || best.beats(payoffs[n], player)
			}
		}
		stride *= len(options)
	}
	// Nearly every profile may be an equilibrium, so only their numbers are kept.
	byDepartures := make([][]int32, 1+len(values))
	for n := range payoffs {
		if !beaten[n] {
			d := t.departures(t.choice(n))
			byDepartures[d] = append(byDepartures[d], int32(n))
		}
	}
	return t.solve(payoffs[0], func(yield func(equilibrium) bool) {
		for _, numbers := range byDepartures {
			for _, n := range numbers {
				if !yield(equilibrium{t.choice(int(n)), payoffs[n]}) {
					return
				}
			}
		}
	})
}

// choice returns the n-th profile. The first player's strategy changes fastest.
func (t *table) choice(n int) []int {
	choice := make([]int, len(t.options))
	for k, options := range t.options {
		choice[k], n = n%len(options), n/len(options)
	}
	return choice
}

// Search lets owners take turns at their best responses, from truthful bidding and then from random
// profiles, for a number of starts in all. What it returns are equilibria, but there may be others.
func (g *Game) Search(ctx context.Context, values []float64, starts int, seed uint64) (*Solution, error) {
	t, err := g.newTable(ctx, values)
	if err != nil {
		return nil, err
	}
	w := walk{t, map[string]*payoff{}}
	choice, random := make([]int, len(t.players)), rand.New(rand.NewPCG(seed, 0))
	truthful, err := w.playAll(ctx, [][]int{choice})
	if err != nil {
		return nil, err
	}
	var equilibria []equilibrium
	for range starts {
		e, err := w.settle(ctx, slices.Clone(choice))
		if err != nil {
			return nil, err
		}
		if e != nil && !slices.ContainsFunc(equilibria, func(known equilibrium) bool { return slices.Equal(known.choice, e.choice) }) {
			equilibria = append(equilibria, *e)
		}
		for k, options := range t.options {
			choice[k] = random.IntN(len(options))
		}
	}
	slices.SortStableFunc(equilibria, func(p, q equilibrium) int { return t.departures(p.choice) - t.departures(q.choice) })
	return t.solve(truthful[0], slices.Values(equilibria))
}

// remembered is the most profiles that a walk keeps.
const remembered = 1_000_000

// walk remembers the profiles that it has played.
type walk struct {
	*table
	played map[string]*payoff
}

func (w walk) playAll(ctx context.Context, choices [][]int) ([]*payoff, error) {
	payoffs := make([]*payoff, len(choices))
	err := parallel.For(ctx, "best responses", len(choices), func(ctx context.Context, k int) (err error) {
		if payoffs[k] = w.played[fmt.Sprint(choices[k])]; payoffs[k] == nil {
			payoffs[k], err = w.play(ctx, choices[k])
		}
		return err
	})
	if len(w.played) > remembered {
		clear(w.played)
	}
	for k, choice := range choices {
		w.played[fmt.Sprint(choice)] = payoffs[k]
	}
	return payoffs, err
}

// settle returns nil if best responses go round in a circle, or have not stopped after many rounds.
func (w walk) settle(ctx context.Context, choice []int) (*equilibrium, error) {
	const rounds = 100
	for range rounds {
		moved := false
		for player, options := range w.options {
			choices := make([][]int, len(options))
			for k := range choices {
				choices[k] = slices.Clone(choice)
				choices[k][player] = k
			}
			payoffs, err := w.playAll(ctx, choices)
			if err != nil {
				return nil, err
			}
			for k, p := range payoffs {
				if p.beats(payoffs[choice[player]], player) {
					choice[player], moved = k, true
				}
			}
		}
		if !moved {
			payoffs, err := w.playAll(ctx, [][]int{choice})
			return &equilibrium{choice, payoffs[0]}, err
		}
	}
	return nil, nil
}
