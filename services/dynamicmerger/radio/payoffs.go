package radio

import (
	"context"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// stageRun is how many states are solved in turn, each from the solution of the state before.
	stageRun = 512
	// monopolyHHI is the top of the scale of concentration.
	monopolyHHI = 10_000
)

// payoffs hold the stage game's outcome in every state.
type payoffs struct {
	// profit and revenueShare are by state and player.
	profit, revenueShare []float64
	// market is by state.
	market []marketPayoffs
}

// marketPayoffs are the figures of a whole market in one state.
type marketPayoffs struct {
	listenerSurplus, advertiserSurplus, variableProfit, concentration float64
	// nationalFixedCost leaves out the national factor, which a regime may change.
	nationalFixedCost, otherFixedCost float64
}

// stateRange is the states from first up to end.
type stateRange struct{ first, end int }

// stageRuns divides the states into runs. A run stays within a block, so that a state's payoffs do not depend on what
// else the space holds.
func (g *Game) stageRuns() []stateRange {
	var runs []stateRange
	for _, b := range g.space.Blocks {
		for first := b.First; first < b.End; first += stageRun {
			runs = append(runs, stateRange{first: first, end: min(first+stageRun, b.End)})
		}
	}
	return runs
}

// solveStages fills the payoffs.
func (g *Game) solveStages(ctx context.Context, size Size) error {
	g.payoffs = payoffs{
		profit:       make([]float64, g.space.Len*g.players),
		revenueShare: make([]float64, g.space.Len*g.players),
		market:       make([]marketPayoffs, g.space.Len),
	}
	rules := g.model.Stage.rules()
	cohorts, err := newCohorts(ctx, rules.listeners)
	if err != nil {
		return err
	}
	grid := deviationGrid(rules.listeners)
	runs := g.stageRuns()
	return parallel.For(ctx, "stage games: "+size.String(), len(runs), func(ctx context.Context, k int) error {
		solver := newStageSolver(&g.model, &rules, cohorts, grid, g.owners, g.bounds.Stations)
		return g.solveRun(ctx, solver, runs[k])
	})
}

func (g *Game) solveRun(ctx context.Context, solver *StageSolver, run stateRange) error {
	cursor := g.space.Cursor()
	for number := run.first; number < run.end; number++ {
		cursor.Seek(number)
		state := State(cursor.State)
		if !g.possible(state) {
			continue
		}
		if err := solver.solve(ctx, state); err != nil {
			return err
		}
		g.recordEarnings(number, solver)
		g.recordFixedCosts(number, state)
	}
	return nil
}

// recordEarnings stores a state's surpluses, profits and revenue shares from its solved stage game. Advertisers'
// surplus is the area between the inverse demand and the price as all quantities rise together from 0, at the
// equilibrium's ratings:
//
//	½ · Σⱼ (price per rating point at no advertising − price per rating pointⱼ) · ratingⱼ · qⱼ
func (g *Game) recordEarnings(state int, s *StageSolver) {
	profit := g.byPlayer(g.profit, state)
	revenueShare := g.byPlayer(g.revenueShare, state)
	market := &g.market[state]
	for _, m := range s.cohorts {
		market.listenerSurplus += s.listenerMoney * m.surplus()
	}

	// squares sums the square of each owner's revenue, for the HHI.
	var marketRevenue, ownerRevenue, squares float64
	for j, k := range s.classes {
		x, earned := s.result(j)
		revenue := (s.price[k.format]*x + k.listenerCost) * s.share[j]
		market.variableProfit += k.count * earned
		market.advertiserSurplus += k.count * s.money * (1 - s.price[k.format]) * s.share[j] * x / 2

		if inFringe := k.player >= g.players; !inFringe {
			profit[k.player] += k.owned * earned
			revenueShare[k.player] += k.owned * revenue
		}

		marketRevenue += k.count * revenue
		ownerRevenue += k.owned * revenue
		if lastOfOwner := j+1 == k.end; lastOfOwner {
			likeOwners := k.count / k.owned
			squares += likeOwners * ownerRevenue * ownerRevenue
			ownerRevenue = 0
		}
	}

	if marketRevenue > 0 {
		market.concentration = monopolyHHI * squares / marketRevenue / marketRevenue
		for player := range revenueShare {
			revenueShare[player] /= marketRevenue
		}
	}
}

// recordFixedCosts stores the fixed costs of the state with a number.
func (g *Game) recordFixedCosts(number int, state State) {
	market := &g.market[number]
	fixed := &g.model.FixedCost
	for _, stations := range state.National {
		market.nationalFixedCost += fixed.ofPortfolio(stations)
	}
	for f, n := range state.Local {
		market.otherFixedCost += float64(n) * fixed.PerStation[f]
	}
	for f, n := range g.model.Fringe.Stations {
		market.otherFixedCost += float64(n) * g.model.Fringe.FixedCost[f]
	}
}
