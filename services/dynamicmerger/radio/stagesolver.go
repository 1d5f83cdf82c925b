package radio

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// stageTolerance bounds each first-order condition, per unit of the station's share.
const stageTolerance = 1e-12

// StageError says that the stage game has no solution that we can find in a state.
type StageError struct {
	State  State
	reason string
}

func (e *StageError) Error() string { return e.reason }

// StageSolver solves the stage game in one state at a time, each from the solution of the last. It is
// for one goroutine.
type StageSolver struct {
	*conditions
	model  *Model
	owners int
	// last holds the last solution by player and format.
	last, start []float64
	// grid holds the distant responses to try.
	grid []float64
}

// NewStageSolver returns one for the states that have as many national owners and stations as like.
func NewStageSolver(ctx context.Context, m Model, like State) (*StageSolver, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	rules := m.Stage.rules()
	cohorts, err := newCohorts(ctx, rules.listeners)
	return newStageSolver(&m, &rules, cohorts, deviationGrid(rules.listeners), len(like.National), like.Stations()), err
}

func newStageSolver(m *Model, rules *stageRules, cohorts []cohort, grid []float64, owners, stations int) *StageSolver {
	formats := len(m.Formats)
	classes := min(owners*formats+formats, stations) + formats
	return &StageSolver{conditions: newConditions(rules, cohorts, classes), model: m, owners: owners, last: make([]float64, (owners+2*formats)*formats), grid: grid}
}

// SetTolerance loosens the bound on the first-order conditions, which is about the relative error of profits.
func (s *StageSolver) SetTolerance(tolerance float64) { s.tolerance = max(tolerance, stageTolerance) }

// Profits writes the variable profit of one station to dst, which has a row of formats for each national
// owner and then one for local owners. It is 0 where there is no station.
func (s *StageSolver) Profits(ctx context.Context, dst []float64, state State) error {
	if err := s.solve(ctx, state); err != nil {
		return err
	}
	clear(dst)
	for j, k := range s.classes {
		if k.player < s.owners+s.formats {
			_, dst[min(k.player, s.owners)*s.formats+k.format] = s.result(j)
		}
	}
	return nil
}

// solve leaves the conditions at a state's Nash equilibrium.
func (s *StageSolver) solve(ctx context.Context, state State) error {
	s.listClasses(state)
	err := s.equilibrium(ctx, s.start, s.grid)
	var reason noEquilibrium
	if errors.As(err, &reason) {
		return &StageError{state.Clone(), fmt.Sprintf("no equilibrium of the stage game was found with %s: %s", state.Describe(s.model.Formats), reason)}
	}
	for j := 0; err == nil && j < len(s.classes); j++ {
		s.last[s.classes[j].player*s.formats+s.classes[j].format] = s.at[j]
	}
	return err
}

// listClasses sets the classes and their starting values.
func (s *StageSolver) listClasses(state State) {
	m, owners := s.model, s.owners
	s.classes, s.start, s.at = s.classes[:0], s.start[:0], s.at[:0]
	add := func(player, format, count int, quality, cost float64) {
		if count == 0 {
			return
		}
		j := len(s.classes)
		k := class{player: player, format: format, count: float64(count), owned: 1, begin: j, end: j + 1, quality: quality, listenerCost: cost}
		if s.twoSided {
			k.listenerCost, k.slotCost = 0, cost/ratingPoints
		}
		s.classes, s.start = append(s.classes, k), append(s.start, s.last[player*s.formats+format])
	}
	for slot, stations := range state.National {
		if slot > 0 && slices.Equal(stations, state.National[slot-1]) { // Owners that are alike start alike, and so stay alike.
			copy(s.last[slot*s.formats:][:s.formats], s.last[(slot-1)*s.formats:])
		}
		begin, size := len(s.classes), sum(stations)
		for f, n := range stations {
			add(slot, f, n, 0, m.Synergy.Apply(s.marginalCost[f], n, max(1, size)))
		}
		for j := begin; j < len(s.classes); j++ {
			k := &s.classes[j]
			k.owned, k.begin, k.end = k.count, begin, len(s.classes)
		}
	}
	for f, n := range state.Local {
		add(owners+f, f, n, 0, s.marginalCost[f])
	}
	for f, n := range m.Fringe.Stations {
		add(owners+s.formats+f, f, n, m.Fringe.Quality[f], m.Fringe.MarginalCost[f])
	}
}

// noEquilibrium says why none was found.
type noEquilibrium string

func (e noEquilibrium) Error() string { return string(e) }

const tooDiverse = "There may be none in which like stations act alike; listeners' coefficients that differ less avoid that"

// equilibrium finds that of the classes. If Newton's method fails from start, every station adjusts slowly
// from 0 towards higher profit, and Newton's method finishes from there. The same follows a distant better
// response.
func (c *conditions) equilibrium(ctx context.Context, start, grid []float64) error {
	const attempts = 6
	for attempt := 1; ; attempt++ {
		r, err := roots.Newton(ctx, c.system, start, roots.Settings{Tolerance: c.tolerance, MaxIterations: 50})
		if err != nil {
			return err
		}
		reason := c.flaw(r)
		switch {
		case reason != "" && attempt == 1:
			clear(start)
		case reason != "":
			return noEquilibrium(reason)
		case !c.betterResponse(start, grid):
			return nil
		case attempt == attempts:
			return noEquilibrium("at each solution of its first-order conditions, an owner gains by a large change. " + tooDiverse)
		}
		adjusted, err := fixedpoint.Relax(ctx, c.adjust, start, 0.25, fixedpoint.Settings{Tolerance: 1e-6, MaxIterations: 5000})
		if err != nil {
			return err
		}
		copy(start, adjusted.X)
	}
}

// flaw says why the end of Newton's method is no local equilibrium, or returns "".
func (c *conditions) flaw(r roots.Result) string {
	switch {
	case math.IsInf(r.Residual, 1):
		return "a station has no listeners at all, or a number overflows. Check the units of the costs, the utilities and the coefficients"
	case !r.Converged:
		return fmt.Sprintf("its first-order conditions stay %.2g from holding", r.Residual)
	case !c.concave():
		return "where its first-order conditions hold, an owner's profit is not at a maximum. " + tooDiverse
	}
	return ""
}

func (c *conditions) adjust(dst, z []float64) {
	c.system(dst, nil, z)
	for j := range dst {
		dst[j] = z[j] - dst[j]
	}
}

// result returns the choice x and the profit of a station in a class, at an equilibrium.
func (c *conditions) result(j int) (x, profit float64) {
	if c.idle(j) {
		return 0, 0
	}
	k, x := &c.classes[j], max(0, c.x[j])
	return x, c.money * (c.price[k.format]*c.share[j] - k.slotCost) * x
}
