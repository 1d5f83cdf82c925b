package radio

import (
	"context"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// stageTolerance bounds each first-order condition, per unit of the station's share.
	stageTolerance = 1e-12
	// stageRun is the states that are solved in turn, each from the solution of the one before.
	stageRun = 512
	// monopolyHHI is the top of the scale of concentration.
	monopolyHHI = 10_000
)

// payoffs hold the stage game's outcome in every state. Those of owners are by state and player, where
// the players are the K national slots and then one local owner in each format.
type payoffs struct {
	profit, revenueShare []float64
	market               []marketPayoffs
}

type marketPayoffs struct {
	listenerSurplus, advertiserSurplus, variableProfit, concentration float64
	// nationalFixedCost leaves out the national factor, which a regime may change.
	nationalFixedCost, otherFixedCost float64
}

// StageError says that the stage game has no solution that we can find in a state.
type StageError struct {
	State  State
	reason string
}

func (e *StageError) Error() string { return e.reason }

// solveStages fills the payoffs.
func (g *Game) solveStages(ctx context.Context, size Size) error {
	n := g.space.Len
	g.payoffs = payoffs{make([]float64, n*g.players), make([]float64, n*g.players), make([]marketPayoffs, n)}
	rules := g.model.Stage.rules()
	cohorts, err := newCohorts(ctx, rules.listeners)
	if err != nil {
		return err
	}
	grid := deviationGrid(rules.listeners)
	// Runs stay within a block, so that a state's payoffs do not depend on what else the space holds.
	var runs [][2]int
	for _, b := range g.space.Blocks {
		for first := b.First; first < b.End; first += stageRun {
			runs = append(runs, [2]int{first, min(first+stageRun, b.End)})
		}
	}
	return parallel.For(ctx, "stage games: "+size.String(), len(runs), func(ctx context.Context, k int) error {
		s := g.newStageSolver(&rules, cohorts)
		s.grid = grid
		for state := runs[k][0]; state < runs[k][1]; state++ {
			if err := s.solve(ctx, state); err != nil {
				return err
			}
		}
		return nil
	})
}

type stageSolver struct {
	*conditions
	game   *Game
	cursor *states.Cursor
	// last holds the last solution by player and format.
	last, start []float64
	// grid holds the distant responses to try.
	grid []float64
}

func (g *Game) newStageSolver(rules *stageRules, cohorts []cohort) *stageSolver {
	formats := len(g.model.Formats)
	classes := min(g.owners*formats+formats, g.bounds.Stations) + formats
	return &stageSolver{
		conditions: newConditions(rules, cohorts, classes), game: g, cursor: g.space.Cursor(), last: make([]float64, (g.players+formats)*formats),
	}
}

// solve finds the Nash equilibrium of a state and records its payoffs. If Newton's method fails from
// the neighbouring solution, every station adjusts slowly from 0 towards higher profit, and Newton's
// method finishes from there. The same follows a distant better response.
func (s *stageSolver) solve(ctx context.Context, state int) error {
	const attempts = 6
	if s.cursor.Seek(state); !s.game.possible(s.cursor.State) {
		return nil
	}
	s.listClasses()
	for attempt := 1; ; attempt++ {
		r, err := roots.Newton(ctx, s.system, s.start, roots.Settings{Tolerance: stageTolerance, MaxIterations: 50})
		if err != nil {
			return err
		}
		reason := s.flaw(r)
		switch {
		case reason != "" && attempt == 1:
			clear(s.start)
		case reason != "":
			return s.failure(reason)
		case !s.betterResponse(s.start, s.grid):
			s.record()
			return nil
		case attempt == attempts:
			return s.failure("at each solution of its first-order conditions, an owner gains by a large change. " + tooDiverse)
		}
		adjusted, err := fixedpoint.Relax(ctx, s.adjust, s.start, 0.25, fixedpoint.Settings{Tolerance: 1e-6, MaxIterations: 5000})
		if err != nil {
			return err
		}
		copy(s.start, adjusted.X)
	}
}

const tooDiverse = "There may be none in which like stations act alike; listeners' coefficients that differ less avoid that"

// flaw says why the end of Newton's method is no local equilibrium, or returns "".
func (s *stageSolver) flaw(r roots.Result) string {
	switch {
	case math.IsInf(r.Residual, 1):
		return "a station has no listeners at all, or a number overflows. Check the units of the costs, the utilities and the coefficients"
	case !r.Converged:
		return fmt.Sprintf("its first-order conditions stay %.2g from holding", r.Residual)
	case !s.concave():
		return "where its first-order conditions hold, an owner's profit is not at a maximum. " + tooDiverse
	}
	return ""
}

func (s *stageSolver) adjust(dst, z []float64) {
	s.system(dst, nil, z)
	for j := range dst {
		dst[j] = z[j] - dst[j]
	}
}

func (s *stageSolver) failure(reason string) error {
	state := State(s.cursor.State)
	return &StageError{state, fmt.Sprintf("no equilibrium of the stage game was found with %s: %s", state.Describe(s.game.model.Formats), reason)}
}

// listClasses sets the classes and their starting values for the cursor's state.
func (s *stageSolver) listClasses() {
	m, owners := &s.game.model, s.game.owners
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
	for slot, stations := range s.cursor.National {
		if s.cursor.Twin(slot) { // Owners that are alike start alike, and so stay alike.
			copy(s.last[slot*s.formats:][:s.formats], s.last[(slot-1)*s.formats:])
		}
		begin := len(s.classes)
		for f, n := range stations {
			add(slot, f, n, 0, m.Synergy.apply(s.marginalCost[f], n, max(1, s.cursor.Block.Sizes[slot])))
		}
		for j := begin; j < len(s.classes); j++ {
			k := &s.classes[j]
			k.owned, k.begin, k.end = k.count, begin, len(s.classes)
		}
	}
	for f, n := range s.cursor.Local {
		add(owners+f, f, n, 0, s.marginalCost[f])
	}
	for f, n := range m.Fringe.Stations {
		add(owners+s.formats+f, f, n, m.Fringe.Quality[f], m.Fringe.MarginalCost[f])
	}
}

// record stores the payoffs at the last point evaluated. Advertisers' surplus is the area between the
// inverse demand and the price as all quantities rise together from 0, at the equilibrium's ratings:
//
//	½ · Σⱼ (price per rating point at no advertising − price per rating pointⱼ) · ratingⱼ · qⱼ
func (s *stageSolver) record() {
	g, state := s.game, s.cursor.Number
	profit, revenueShare, market := g.profit[state*g.players:][:g.players], g.revenueShare[state*g.players:][:g.players], &g.market[state]
	for _, m := range s.cohorts {
		market.listenerSurplus += s.listenerMoney * m.surplus()
	}
	revenue, squares, owner := 0.0, 0.0, 0.0
	for j, k := range s.classes {
		s.last[k.player*s.formats+k.format] = s.at[j]
		x := max(0, s.x[j])
		if s.idle(j) {
			x = 0
		}
		earned := s.money * (s.price[k.format]*s.share[j] - k.slotCost) * x
		sales := (s.price[k.format]*x + k.listenerCost) * s.share[j]
		market.variableProfit += k.count * earned
		market.advertiserSurplus += k.count * s.money * (1 - s.price[k.format]) * s.share[j] * x / 2
		if k.player < g.players {
			profit[k.player] += k.owned * earned
			revenueShare[k.player] += k.owned * sales
		}
		if revenue, owner = revenue+k.count*sales, owner+k.owned*sales; j+1 == k.end {
			squares, owner = squares+k.count/k.owned*owner*owner, 0
		}
	}
	if revenue > 0 {
		market.concentration = monopolyHHI * squares / revenue / revenue
		for player := range revenueShare {
			revenueShare[player] /= revenue
		}
	}

	fixed := &g.model.FixedCost
	for _, stations := range s.cursor.National {
		market.nationalFixedCost += fixed.ofPortfolio(stations)
	}
	for f, n := range s.cursor.Local {
		market.otherFixedCost += float64(n) * fixed.PerStation[f]
	}
	for f, n := range g.model.Fringe.Stations {
		market.otherFixedCost += float64(n) * g.model.Fringe.FixedCost[f]
	}
}
