package capital

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Survey solves the game from the first count starts, side by side. It returns where each ended and
// the position of the first that converged, or 0 if none did.
func (g *Game) Survey(ctx context.Context, p Policy, count int, seed uint64, s Settings) (ends []*Equilibrium, first int, err error) {
	ends = make([]*Equilibrium, max(count, 1))
	err = parallel.Foreground(ctx, len(ends), func(ctx context.Context, k int) (err error) {
		ends[k], err = g.SolveFrom(ctx, p, Start{Number: k, Seed: seed}, s)
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	return ends, max(0, slices.IndexFunc(ends, func(e *Equilibrium) bool { return e.Converged })), nil
}

// Comparison says how to compare policies.
type Comparison struct {
	// Starts and Seed are those of [Game.Survey].
	Starts int
	Seed   uint64
	// From, if not nil, is the state on the grid to value each policy from. Otherwise each is valued
	// in its steady state.
	From     *State
	Settings Settings
}

// Standing is the result of one policy in a comparison.
type Standing struct {
	// SameAs is the position of the first policy that approves exactly the same mergers. It is the
	// policy's own position if there is none before it.
	SameAs int
	Convergence
	SteadyState Summary
	// Welfare is what the policy is compared by, and LimitProbability the highest chance that the
	// limit on capital matters in a period which bears on that.
	Welfare          Welfare
	LimitProbability float64
	// MultipleEquilibria reports that another start reached another equilibrium.
	MultipleEquilibria bool
}

// transition is how many periods after Comparison.From are checked against the limit on capital.
const transition = 20

// Compare surveys the game under each policy, and solves equal ones once.
//
// Every policy gets the same starts. Starting from a similar policy's equilibrium would save a
// little time, but where there are several equilibria it would make a policy's value depend on
// which others were listed.
func (g *Game) Compare(ctx context.Context, policies []Policy, c Comparison) ([]Standing, error) {
	standings, first := make([]Standing, len(policies)), map[string]int{}
	var groups [][]int
	for k, p := range policies {
		if err := cmp.Or(ctx.Err(), p.validate(g.industry)); err != nil {
			return nil, fmt.Errorf("policy %d: %w", k, err)
		}
		key := g.fingerprint(p)
		if _, seen := first[key]; !seen {
			first[key], groups = len(groups), append(groups, nil)
		}
		groups[first[key]] = append(groups[first[key]], k)
	}
	found, err := parallel.Map(ctx, "policies", len(groups), func(ctx context.Context, n int) (group []Standing, err error) {
		ends, chosen, err := g.Survey(ctx, policies[groups[n][0]], c.Starts, c.Seed, c.Settings)
		if err != nil {
			return nil, err
		}
		e := ends[chosen]
		s := Standing{
			SameAs: groups[n][0], Convergence: e.Convergence, SteadyState: e.SteadyState, Welfare: e.SteadyState.Welfare,
			MultipleEquilibria: slices.ContainsFunc(ends, func(other *Equilibrium) bool { return other.Converged && !other.Same(e) }),
		}
		if c.From != nil {
			s.Welfare = e.At(*c.From).Welfare
		}
		for _, k := range groups[n] {
			// Policies that are the same within the limit may differ past it.
			if rule, commits := policies[k].(Commitment); commits {
				e.wouldMerge = rule
			}
			if s.LimitProbability, err = e.limitProbability(ctx, c.From); err != nil {
				return nil, err
			}
			group = append(group, s)
		}
		return group, nil
	})
	if err != nil {
		return nil, err
	}
	for n, group := range groups {
		for at, k := range group {
			standings[k] = found[n][at]
		}
	}
	return standings, nil
}

// limitProbability returns the highest in the steady state and on the way to it, if from is not nil.
func (o *Outcome) limitProbability(ctx context.Context, from *State) (float64, error) {
	highest := o.summarise(o.steady, o.atProduction).LimitProbability
	if from == nil {
		return highest, nil
	}
	path, err := o.Path(ctx, *from, transition)
	for _, p := range path {
		highest = max(highest, p.LimitProbability)
	}
	return highest, err
}

// fingerprint is the same for policies that give the same game.
func (g *industry) fingerprint(p Policy) string {
	c, commits := p.(Commitment)
	if !commits {
		return fmt.Sprint(p)
	}
	digest := sha256.New()
	_ = binary.Write(digest, binary.LittleEndian, g.approvals(c)) // A hash takes any bytes.
	return string(digest.Sum(nil))
}
