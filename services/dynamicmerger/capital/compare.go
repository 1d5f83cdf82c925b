package capital

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"slices"
	"sync"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// chainLength is how many commitments in a row are solved each from the one before. It is fixed,
// so that the results do not depend on the number of threads.
const chainLength = 12

// Standing is the result of one policy in a comparison.
type Standing struct {
	// SameAs is the position of the first policy that approves exactly the same mergers. It is the
	// policy's own position if there is none before it.
	SameAs int
	Convergence
	SteadyState Summary
	// From is the welfare in the state that was asked for.
	From Welfare
}

// Compare solves the game under each policy, and values each from a state on the grid. It solves
// equal commitments once, and starts each from its predecessor's equilibrium, so list similar ones
// together. If that fails, it starts again from the default.
func (g *Game) Compare(ctx context.Context, policies []Policy, from State, s Settings) ([]Standing, error) {
	standings := make([]Standing, len(policies))
	chains, distinct, err := g.chainPolicies(policies, standings)
	if err != nil {
		return nil, err
	}
	var (
		mu   sync.Mutex
		done int
	)
	quiet := progress.WithListener(ctx, nil)
	err = parallel.For(quiet, "", len(chains), func(quiet context.Context, c int) error {
		var last guess
		for _, k := range chains[c] {
			e, err := g.solveNext(quiet, policies[k], &last, s)
			if err != nil {
				return err
			}
			standings[k] = Standing{SameAs: k, Convergence: e.Convergence, SteadyState: e.SteadyState, From: e.At(from).Welfare}
			mu.Lock()
			done++
			progress.Report(ctx, "policies", done, distinct)
			mu.Unlock()
		}
		return nil
	})
	for k, standing := range standings {
		standings[k] = standings[standing.SameAs]
	}
	return standings, err
}

// chainPolicies sets each standing's SameAs, and groups the distinct policies into chains.
func (g *industry) chainPolicies(policies []Policy, standings []Standing) (chains [][]int, distinct int, err error) {
	first := map[string]int{}
	var commitments []int
	for k, p := range policies {
		if err := p.validate(g); err != nil {
			return nil, 0, fmt.Errorf("policy %d: %w", k, err)
		}
		c, commits := p.(Commitment)
		key := fmt.Sprint(p)
		if commits {
			key = fingerprint(g.approvals(c))
		}
		if earlier, seen := first[key]; seen {
			standings[k].SameAs = earlier
			continue
		}
		if first[key], standings[k].SameAs = k, k; commits {
			commitments = append(commitments, k)
		} else {
			chains = append(chains, []int{k})
		}
	}
	return slices.AppendSeq(chains, slices.Chunk(commitments, chainLength)), len(first), nil
}

func fingerprint(approval []float64) string {
	digest := sha256.New()
	_ = binary.Write(digest, binary.LittleEndian, approval) // A hash takes any bytes.
	return string(digest.Sum(nil))
}

// solveNext solves a commitment from the last equilibrium, if there is one, and leaves the new one
// there.
func (g *Game) solveNext(ctx context.Context, p Policy, last *guess, s Settings) (*Equilibrium, error) {
	c, commits := p.(Commitment)
	if !commits {
		return g.Solve(ctx, p, s)
	}
	if last.all != nil {
		if e, err := g.newBellman(c).solve(ctx, *last, s); err != nil || e.Converged {
			return e, err
		}
	}
	*last = g.firstGuess(Start{})
	e, err := g.newBellman(c).solve(ctx, *last, s)
	if !e.Converged {
		*last = guess{}
	}
	return e, err
}
