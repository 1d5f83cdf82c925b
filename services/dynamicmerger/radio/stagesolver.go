package radio

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// stageTolerance bounds each first-order condition, per unit of the station's share.
const stageTolerance = 1e-12

// StageError says that no solution of the stage game was found in a state.
type StageError struct {
	State  State
	reason string
}

func (e *StageError) Error() string { return e.reason }

// StageSolver solves the stage game in one state at a time, each from the solution of the state before. It is
// for one goroutine.
type StageSolver struct {
	*conditions
	model  *Model
	owners int
	// last holds the last solution, by player and format.
	last []float64
	// start holds the starting value of each class.
	start []float64
	// grid holds the distant responses to try.
	grid []float64
}

// NewStageSolver returns a solver for the states that have as many national owners and stations as like.
func NewStageSolver(ctx context.Context, m Model, like State) (*StageSolver, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	rules := m.Stage.rules()
	cohorts, err := newCohorts(ctx, rules.listeners)
	if err != nil {
		return nil, err
	}
	grid := deviationGrid(rules.listeners)
	return newStageSolver(&m, &rules, cohorts, grid, len(like.National), like.Stations()), nil
}

func newStageSolver(m *Model, rules *stageRules, cohorts []cohort, grid []float64, owners, stations int) *StageSolver {
	formats := len(m.Formats)
	// Each national owner, the local owners and the fringe have at most one class in each format.
	mostClasses := min((owners+1)*formats, stations) + formats
	// The stage game has a player for the fringe in each format, beside those of the dynamic game.
	players := owners + 2*formats
	return &StageSolver{
		conditions: newConditions(rules, cohorts, mostClasses),
		model:      m,
		owners:     owners,
		last:       make([]float64, players*formats),
		grid:       grid,
	}
}

// SetTolerance loosens the bound on the first-order conditions, which is about the relative error of profits.
func (s *StageSolver) SetTolerance(tolerance float64) { s.tolerance = max(tolerance, stageTolerance) }

// Profits writes the variable profit of one station to dst, which has a row of formats for each national
// owner and then a row for local owners. The profit is 0 where there is no station.
func (s *StageSolver) Profits(ctx context.Context, dst []float64, state State) error {
	if err := s.solve(ctx, state); err != nil {
		return err
	}
	clear(dst)
	for j, k := range s.classes {
		if k.player >= s.fringePlayer(0) {
			continue
		}
		_, profit := s.result(j)
		row := min(k.player, s.owners)
		dst[row*s.formats+k.format] = profit
	}
	return nil
}

func (s *StageSolver) localPlayer(format int) int { return s.owners + format }

func (s *StageSolver) fringePlayer(format int) int { return s.owners + s.formats + format }

// lastOf returns a player's part of the last solution, by format.
func (s *StageSolver) lastOf(player int) []float64 { return s.last[player*s.formats:][:s.formats] }

// solve leaves the conditions at a state's Nash equilibrium.
func (s *StageSolver) solve(ctx context.Context, state State) error {
	s.listClasses(state)
	if err := s.equilibrium(ctx, s.start, s.grid); err != nil {
		return s.nameState(err, state)
	}
	for j := range s.classes {
		k := &s.classes[j]
		s.lastOf(k.player)[k.format] = s.at[j]
	}
	return nil
}

// nameState turns a failure to find an equilibrium into a [*StageError], and leaves any other error alone.
func (s *StageSolver) nameState(err error, state State) error {
	var reason noEquilibrium
	if !errors.As(err, &reason) {
		return err
	}
	return &StageError{
		State:  state.Clone(),
		reason: fmt.Sprintf("no equilibrium of the stage game was found with %s: %s", state.Describe(s.model.Formats), reason),
	}
}

// listClasses sets a state's classes and their starting values.
func (s *StageSolver) listClasses(state State) {
	s.classes = s.classes[:0]
	s.start = s.start[:0]
	s.forgetPoint()

	for slot, stations := range state.National {
		// Owners that are alike start alike, and so stay alike.
		if slot > 0 && slices.Equal(stations, state.National[slot-1]) {
			copy(s.lastOf(slot), s.lastOf(slot-1))
		}
		s.addNationalOwner(slot, stations)
	}
	for f, n := range state.Local {
		s.addClass(s.localPlayer(f), f, n, 0, s.marginalCost[f])
	}
	fringe := &s.model.Fringe
	for f, n := range fringe.Stations {
		s.addClass(s.fringePlayer(f), f, n, fringe.Quality[f], fringe.MarginalCost[f])
	}
}

// addNationalOwner adds a class for each of an owner's formats, and puts them all under that one owner.
func (s *StageSolver) addNationalOwner(slot int, stations []int) {
	begin := len(s.classes)
	size := max(1, sum(stations))
	for f, n := range stations {
		cost := s.model.Synergy.Apply(s.marginalCost[f], n, size)
		s.addClass(slot, f, n, 0, cost)
	}
	end := len(s.classes)
	for j := begin; j < end; j++ {
		k := &s.classes[j]
		k.owned = k.count
		k.begin, k.end = begin, end
	}
}

// addClass adds a class in which each station has an owner of its own, unless count is 0.
func (s *StageSolver) addClass(player, format, count int, quality, cost float64) {
	if count == 0 {
		return
	}
	k := class{
		player:  player,
		format:  format,
		count:   float64(count),
		owned:   1,
		begin:   len(s.classes),
		end:     len(s.classes) + 1,
		quality: quality,
	}
	if s.twoSided {
		k.slotCost = cost / ratingPoints
	} else {
		k.listenerCost = cost
	}
	s.classes = append(s.classes, k)
	s.start = append(s.start, s.lastOf(player)[format])
}
