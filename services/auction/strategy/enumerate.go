package strategy

import (
	"context"
	"fmt"
	"iter"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Enumerate plays every profile, and returns every pure equilibrium. It takes each station's value.
func (g *Game) Enumerate(ctx context.Context, values []float64) (*Solution, error) {
	profiles := g.Profiles()
	if profiles > MaxProfiles {
		return nil, fmt.Errorf("there are %g profiles, and at most %d can be enumerated", profiles, MaxProfiles)
	}
	t, err := g.newTable(ctx, values)
	if err != nil {
		return nil, err
	}
	if err := t.hold(profileBytes * profiles); err != nil {
		return nil, err
	}
	payoffs := make([]*payoff, int(profiles))
	err = parallel.For(ctx, "profiles", len(payoffs), func(ctx context.Context, number int) (err error) {
		payoffs[number], err = t.play(ctx, t.choice(number))
		return err
	})
	if err != nil {
		return nil, err
	}
	truthful := payoffs[0]
	return t.solve(truthful, t.unbeaten(payoffs, t.markBeaten(payoffs)))
}

// choice returns the profile with a number. The number has a digit for each player's strategy, and the first player's
// digit changes fastest. Profile 0 is truthful bidding.
func (t *table) choice(number int) []int {
	choice := make([]int, len(t.options))
	for player, options := range t.options {
		choice[player] = number % len(options)
		number /= len(options)
	}
	return choice
}

// markBeaten marks each profile from which some player gains by moving alone.
func (t *table) markBeaten(payoffs []*payoff) []bool {
	beaten := make([]bool, len(payoffs))
	// The profiles that differ only in one player's strategy lie stride apart, and those of the player and all earlier
	// players fill a block.
	stride := 1
	for player, options := range t.options {
		block := stride * len(options)
		for start := 0; start < len(payoffs); start += block {
			end := start + block
			for first := start; first < start+stride; first++ {
				// Find the player's best reply to one choice of its rivals, and mark the replies that it beats.
				best := payoffs[first]
				for n := first; n < end; n += stride {
					if payoffs[n].profits[player] > best.profits[player] {
						best = payoffs[n]
					}
				}
				for n := first; n < end; n += stride {
					beaten[n] = beaten[n] || best.beats(payoffs[n], player)
				}
			}
		}
		stride = block
	}
	return beaten
}

// unbeaten yields the equilibria, those with the fewest departures from truthful bidding first.
func (t *table) unbeaten(payoffs []*payoff, beaten []bool) iter.Seq[equilibrium] {
	// Nearly every profile may be an equilibrium, so only their numbers are kept.
	byDepartures := make([][]int32, 1+len(t.values))
	for number := range payoffs {
		if !beaten[number] {
			departures := t.departures(t.choice(number))
			byDepartures[departures] = append(byDepartures[departures], int32(number))
		}
	}
	return func(yield func(equilibrium) bool) {
		for _, numbers := range byDepartures {
			for _, number := range numbers {
				if !yield(equilibrium{choice: t.choice(int(number)), payoff: payoffs[number]}) {
					return
				}
			}
		}
	}
}
