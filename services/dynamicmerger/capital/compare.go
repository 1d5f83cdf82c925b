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

// transition is how many periods after Comparison.From are checked against the limit on capital.
const transition = 20

// Survey solves the game from the first count starts, side by side. It returns where each start ended,
// and the position of the first that converged, or 0 if none did.
func (g *Game) Survey(ctx context.Context, p Policy, count int, seed uint64, s Settings) (ends []*Equilibrium, first int, err error) {
	ends = make([]*Equilibrium, max(count, 1))
	err = parallel.Foreground(ctx, len(ends), func(ctx context.Context, k int) (err error) {
		ends[k], err = g.SolveFrom(ctx, p, Start{Number: k, Seed: seed}, s)
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	first = slices.IndexFunc(ends, func(e *Equilibrium) bool { return e.Converged })
	return ends, max(first, 0), nil
}

// Comparison says how to compare policies.
type Comparison struct {
	// Starts and Seed are those of [Game.Survey].
	Starts int
	Seed   uint64
	// From, if not nil, is the state on the grid to value each policy from. Otherwise each policy is
	// valued in its steady state.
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
	// Welfare is what the policy is compared by. LimitProbability is the highest chance that the limit
	// on capital matters, over the periods that bear on Welfare.
	Welfare          Welfare
	LimitProbability float64
	// MultipleEquilibria reports that another start reached another equilibrium.
	MultipleEquilibria bool
}

// Compare surveys the game under each policy. Policies that give the same game are solved once.
//
// Every policy gets the same starts. Starting from a similar policy's equilibrium would save a
// little time, but where there are several equilibria it would make a policy's value depend on
// which other policies were listed.
func (g *Game) Compare(ctx context.Context, policies []Policy, c Comparison) ([]Standing, error) {
	groups, err := g.groupEqual(ctx, policies)
	if err != nil {
		return nil, err
	}
	byGroup, err := parallel.Map(ctx, "policies", len(groups), func(ctx context.Context, n int) ([]Standing, error) {
		return g.judgeGroup(ctx, policies, groups[n], c)
	})
	if err != nil {
		return nil, err
	}
	standings := make([]Standing, len(policies))
	for n, members := range groups {
		for k, position := range members {
			standings[position] = byGroup[n][k]
		}
	}
	return standings, nil
}

// groupEqual validates the policies, and returns the positions of the policies that give each distinct game.
func (g *industry) groupEqual(ctx context.Context, policies []Policy) (groups [][]int, err error) {
	groupOf := map[string]int{}
	for position, p := range policies {
		if err := cmp.Or(ctx.Err(), p.validate(g)); err != nil {
			return nil, fmt.Errorf("policy %d: %w", position, err)
		}
		key := g.fingerprint(p)
		group, seen := groupOf[key]
		if !seen {
			group = len(groups)
			groupOf[key] = group
			groups = append(groups, nil)
		}
		groups[group] = append(groups[group], position)
	}
	return groups, nil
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

// judgeGroup surveys the game that the policies at some positions all give, and returns the standing of each.
func (g *Game) judgeGroup(ctx context.Context, policies []Policy, members []int, c Comparison) ([]Standing, error) {
	ends, first, err := g.Survey(ctx, policies[members[0]], c.Starts, c.Seed, c.Settings)
	if err != nil {
		return nil, err
	}
	e := ends[first]
	standing := Standing{
		SameAs:             members[0],
		Convergence:        e.Convergence,
		SteadyState:        e.SteadyState,
		Welfare:            e.SteadyState.Welfare,
		MultipleEquilibria: slices.ContainsFunc(ends, func(other *Equilibrium) bool { return other.Converged && !other.Same(e) }),
	}
	if c.From != nil {
		standing.Welfare = e.At(*c.From).Welfare
	}

	// Policies that are the same within the limit on capital may differ past it.
	var standings []Standing
	for _, position := range members {
		if rule, commits := policies[position].(Commitment); commits {
			e.wouldMerge = rule
		}
		standing.LimitProbability, err = e.limitProbability(ctx, c.From)
		if err != nil {
			return nil, err
		}
		standings = append(standings, standing)
	}
	return standings, nil
}

// limitProbability returns the highest chance that the limit on capital matters: in the steady state and, if from is
// not nil, on the way there.
func (o *Outcome) limitProbability(ctx context.Context, from *State) (float64, error) {
	highest := o.summarise(o.steady, o.atProduction).LimitProbability
	if from == nil {
		return highest, nil
	}
	path, err := o.Path(ctx, *from, transition)
	for _, period := range path {
		highest = max(highest, period.LimitProbability)
	}
	return highest, err
}
