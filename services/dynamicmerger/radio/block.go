package radio

import (
	"context"
	"math"
	"slices"
	"sync"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// solverVectors is how many copies of a block's values are needed to solve it.
	solverVectors = 21
	// batchStates is about how many states one core sweeps at a time.
	batchStates = 512
	// cancellationStates is how many states a sweep visits between two looks at its context.
	cancellationStates = 64
	// distinctValues is the multiple of tolerance/ρ by which two starts' values must differ to count as two equilibria.
	distinctValues = 1000
)

// blockSolver solves one block, given the values in the blocks that acquisitions lead to.
type blockSolver struct {
	e     *Equilibrium
	block *states.Block
	// values is the block's part of the equilibrium's values.
	values []float64
	// batches holds the first states of the rows, by colour and in batches. No move joins two rows of one
	// colour, so their batches run side by side and the result does not depend on their order.
	batches [][][]int

	maxSweeps int
}

// blockEnd is where the iteration on a block ended.
type blockEnd struct {
	residual float64
	sweeps   int
	// ambiguous is a state in which another start reached other values, or nil.
	ambiguous *State
}

func (e *Equilibrium) newBlockSolver(b *states.Block, maxSweeps int) *blockSolver {
	players := e.game.players
	s := &blockSolver{
		e:         e,
		block:     b,
		values:    e.values[b.First*players : b.End*players],
		maxSweeps: maxSweeps,
	}

	rowsByColour := make([][]int, e.bounds.Formats)
	cursor := e.game.space.Cursor()
	for first := b.First; first < b.End; first += b.Width {
		cursor.Seek(first)
		colour := cursor.Colour()
		rowsByColour[colour] = append(rowsByColour[colour], first)
	}
	rowsPerBatch := 1 + batchStates/b.Width
	for _, rows := range rowsByColour {
		if len(rows) > 0 {
			s.batches = append(s.batches, slices.Collect(slices.Chunk(rows, rowsPerBatch)))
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
		// The only possible error is that of ctx, which the callers check.
		_ = parallel.For(ctx, "", len(batches), func(ctx context.Context, k int) error {
			inBatch := s.visitRows(ctx, batches[k], work)
			mu.Lock()
			defer mu.Unlock()
			largest = max(largest, inBatch)
			return nil
		})
	}
	return largest
}

// visitRows is visit for the rows with the given first states, on one core.
func (s *blockSolver) visitRows(ctx context.Context, rows []int, work func(v *view) float64) float64 {
	v := s.e.views.Get().(*view)
	defer s.e.views.Put(v)
	largest := 0.0
	for _, first := range rows {
		for state := first; state < first+s.block.Width; state++ {
			if state%cancellationStates == 0 && ctx.Err() != nil {
				return largest
			}
			v.seek(state)
			if s.e.game.possible(State(v.State)) {
				largest = max(largest, work(v))
			}
		}
	}
	return largest
}

// begin sets the values to a starting point. Start 0 is the static values. The other starts multiply each static value
// by a random number between 0 and 2.
func (s *blockSolver) begin(ctx context.Context, start int) {
	g := s.e.game
	s.visit(ctx, func(v *view) float64 {
		here := g.byPlayer(s.e.values, v.Number)
		for p := range here {
			here[p] = v.staticValue(p)
		}
		if start > 0 {
			random := stream.Numbered(uint64(start), uint64(v.Number-s.block.First))
			for p := range here {
				here[p] *= 2 * random.Float64()
			}
		}
		for slot := range g.owners {
			if v.Twin(slot) {
				here[slot] = here[slot-1]
			}
		}
		return 0
	})
}

// solve leaves the block at the end of the first start that converges, or else at the end of the first start. The
// starts after a converged one only look for another equilibrium.
func (s *blockSolver) solve(ctx context.Context) (blockEnd, error) {
	var end blockEnd
	if s.e.game.model.Myopic {
		s.begin(ctx, 0)
		return end, ctx.Err()
	}

	var kept []float64
	for start := range s.e.Starts {
		s.begin(ctx, start)
		reached, err := s.iterate(ctx)
		if err != nil {
			return end, err
		}
		converged := reached.residual <= s.e.Tolerance
		keptConverged := end.residual <= s.e.Tolerance
		switch {
		case start == 0, converged && !keptConverged:
			end = reached
			kept = append(kept[:0], s.values...)
		case converged:
			end.ambiguous = s.differs(kept)
		}
		if end.ambiguous != nil {
			break
		}
	}
	copy(s.values, kept)
	return end, nil
}

// differs returns a state whose values are further from those kept than the tolerance explains, or nil.
func (s *blockSolver) differs(kept []float64) *State {
	g := s.e.game
	explained := distinctValues * s.e.Tolerance / g.model.DiscountRate
	for k, value := range kept {
		if math.Abs(value-s.values[k]) > explained {
			cursor := g.space.Cursor()
			cursor.Seek(s.block.First + k/g.players)
			return new(State(cursor.State))
		}
	}
	return nil
}
