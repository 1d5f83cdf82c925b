package estimate

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// position is a state with its stage game solved.
type position struct {
	counts []uint8
	// profits holds the profit of one station, in the order of the counts.
	profits []float64
}

// newPosition returns the position with a copy of the counts, whose stage game is still to be solved.
func newPosition(counts []uint8) position {
	return position{counts: slices.Clone(counts), profits: make([]float64, len(counts))}
}

// holding returns the number of stations in a slot, and their profit.
func (s *shape) holding(p *position, slot int) (size int, profit float64) {
	for f, n := range s.row(p.counts, slot) {
		size += int(n)
		profit += float64(n) * p.profits[s.cell(slot, f)]
	}
	return size, profit
}

// localProfit returns the profit of a local owner in a format.
func (s *shape) localProfit(p *position, format int) float64 {
	return p.profits[s.cell(s.owners, format)]
}

// stage solves a market's stage games.
type stage struct {
	solver *radio.StageSolver
	shape  *shape
	// state is memory for a position in the form that the solver takes.
	state radio.State
}

func (m *market) newStage(ctx context.Context) (*stage, error) {
	state := m.firstState()
	solver, err := radio.NewStageSolver(ctx, m.Model, state)
	if err != nil {
		return nil, err
	}
	return &stage{solver: solver, shape: &m.shape, state: state}, nil
}

// solve sets a position's profits.
func (s *stage) solve(ctx context.Context, p *position) error {
	for slot, portfolio := range s.state.National {
		for f, n := range s.shape.row(p.counts, slot) {
			portfolio[f] = int(n)
		}
	}
	for f, n := range s.shape.row(p.counts, s.shape.owners) {
		s.state.Local[f] = int(n)
	}
	return s.solver.Profits(ctx, p.profits, s.state)
}
