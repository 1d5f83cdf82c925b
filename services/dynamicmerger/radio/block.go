package radio

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// solverVectors is the copies of a block's values that solving it takes.
	solverVectors = 21
	// batchStates is about the states that one core sweeps at a time.
	batchStates = 512
)

// blockSolver solves one block, given the values in the blocks that acquisitions lead to.
type blockSolver struct {
	e     *Equilibrium
	block *states.Block
	// values is the block's part of the equilibrium's.
	values []float64
	// batches holds the first states of the rows, by colour and in batches. No move joins two rows of one
	// colour, so their batches run side by side and the result does not depend on their order.
	batches [][][]int

	maxSweeps int
}

// blockEnd is where the iteration on a block ended.
type blockEnd struct {
	residual  float64
	sweeps    int
	ambiguous *State
}

func (e *Equilibrium) newBlockSolver(b *states.Block, maxSweeps int) *blockSolver {
	players := e.game.players
	s := &blockSolver{e: e, block: b, values: e.values[b.First*players : b.End*players], maxSweeps: maxSweeps}
	rows, cursor := make([][]int, e.bounds.Formats), e.game.space.Cursor()
	for first := b.First; first < b.End; first += b.Width {
		cursor.Seek(first)
		rows[cursor.Colour()] = append(rows[cursor.Colour()], first)
	}
	for _, ofColour := range rows {
		if len(ofColour) > 0 {
			s.batches = append(s.batches, slices.Collect(slices.Chunk(ofColour, 1+batchStates/b.Width)))
		}
	}
	return s
}

// visit calls work in every state, and returns the largest result. It stops early if ctx ends.
func (s *blockSolver) visit(ctx context.Context, work func(v *view) float64) float64 {
	var (
		mu      sync.Mutex
		largest float64
	)
	for _, batches := range s.batches {
		_ = parallel.For(ctx, "", len(batches), func(ctx context.Context, k int) error {
			v, top := s.e.views.Get().(*view), 0.0
			defer s.e.views.Put(v)
			for _, first := range batches[k] {
				for state := first; state < first+s.block.Width && (state%64 > 0 || ctx.Err() == nil); state++ {
					if v.seek(state); s.e.game.possible(v.State) {
						top = max(top, work(v))
					}
				}
			}
			mu.Lock()
			defer mu.Unlock()
			largest = max(largest, top)
			return nil
		})
	}
	return largest
}

// begin sets the values to a starting point: static values for the first, and random multiples of them
// for the others.
func (s *blockSolver) begin(ctx context.Context, start int) {
	g := s.e.game
	s.visit(ctx, func(v *view) float64 {
		here, random := v.e.values[v.Number*g.players:][:g.players], rand.NewPCG(uint64(start), uint64(v.Number-s.block.First))
		for p := range here {
			if here[p] = v.staticValue(p); start > 0 {
				here[p] *= 2 * rand.New(random).Float64()
			}
			if p < g.owners && v.Twin(p) {
				here[p] = here[p-1]
			}
		}
		return 0
	})
}

// solve leaves the block at the first start that converges, or else where the first one ended.
func (s *blockSolver) solve(ctx context.Context) (end blockEnd, err error) {
	if s.e.game.model.Myopic {
		s.begin(ctx, 0)
		return end, ctx.Err()
	}
	var kept []float64
	for start := 0; start < s.e.Starts && end.ambiguous == nil; start++ {
		s.begin(ctx, start)
		reached, err := s.iterate(ctx)
		switch converged := reached.residual <= s.e.Tolerance; {
		case err != nil:
			return end, err
		case start == 0 || converged && !(end.residual <= s.e.Tolerance):
			end, kept = reached, append(kept[:0], s.values...)
		case converged:
			end.ambiguous = s.differs(kept)
		}
	}
	copy(s.values, kept)
	return end, nil
}

// differs returns a state whose values are further from those kept than the tolerance explains, or nil.
func (s *blockSolver) differs(kept []float64) *State {
	g := s.e.game
	for k, value := range kept {
		if math.Abs(value-s.values[k]) > 1000*s.e.Tolerance/g.model.DiscountRate {
			cursor := g.space.Cursor()
			cursor.Seek(s.block.First + k/g.players)
			return new(State(cursor.State))
		}
	}
	return nil
}

// iterate sweeps the block, with acceleration, until its equations hold.
//
// If that stalls, it goes back and follows the game backward in time by implicit steps, each of which
// solves gap(V) = pull·(V − V before). That is a game with the higher discount rate ρ + pull, and
// easier. The pull rises after each failure and falls after each success, until it is 0 again. Short
// of convergence, the block is left at its smallest residual.
func (s *blockSolver) iterate(ctx context.Context) (end blockEnd, err error) {
	var (
		discount, offset = s.e.game.model.DiscountRate, s.block.First * s.e.game.players
		before, best     = slices.Clone(s.values), slices.Clone(s.values)
		pull             float64
	)
	sweep := func(dst, x []float64) {
		copy(s.values, x)
		s.visit(ctx, func(v *view) float64 {
			v.update(pull, before[v.Number*len(v.gap)-offset:])
			return 0
		})
		copy(dst, s.values)
		end.sweeps++
	}
	// note returns the residual, and keeps the values if they are the best so far.
	note := func() float64 {
		residual := s.visit(ctx, (*view).residual)
		if residual < end.residual {
			end.residual = residual
			copy(best, s.values)
		}
		return residual
	}
	end.residual = math.Inf(1)
	for residual := note(); end.residual > s.e.Tolerance && end.sweeps < s.maxSweeps; {
		// A sweep moves each value by its gap over ρ, the pull and the rate of leaving.
		speed := discount + pull + s.visit(ctx, func(v *view) float64 { v.choose(); return v.leaving })
		rounding := 1e-15 * speed * floats.Norm(before, math.Inf(1))
		if !(end.residual > 8*rounding) {
			break
		}
		goal := s.e.Tolerance / 4
		if pull > 0 {
			goal = residual / 30
		}
		r, err := fixedpoint.Slide(ctx, sweep, before, fixedpoint.Settings{Tolerance: max(goal, rounding) / speed, MaxIterations: s.maxSweeps - end.sweeps - 2})
		if err != nil {
			return end, err
		}
		if sweep(s.values, r.X); !r.Converged {
			note()
			copy(s.values, before)
			pull = max(4*pull, 2*discount)
			continue
		}
		residual = note()
		copy(before, s.values)
		if pull /= 2; pull < discount/4 {
			pull = 0
		}
	}
	copy(s.values, best)
	return end, ctx.Err()
}
