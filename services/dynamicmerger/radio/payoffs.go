package radio

import (
	"context"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/internal/states"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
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
		s, cursor := newStageSolver(&g.model, &rules, cohorts, grid, g.owners, g.bounds.Stations), g.space.Cursor()
		for state := runs[k][0]; state < runs[k][1]; state++ {
			if cursor.Seek(state); !g.possible(cursor.State) {
				continue
			}
			if err := s.solve(ctx, State(cursor.State)); err != nil {
				return err
			}
			g.record(s, cursor)
		}
		return nil
	})
}

// record stores the payoffs at the last point evaluated. Advertisers' surplus is the area between the
// inverse demand and the price as all quantities rise together from 0, at the equilibrium's ratings:
//
//	½ · Σⱼ (price per rating point at no advertising − price per rating pointⱼ) · ratingⱼ · qⱼ
func (g *Game) record(s *StageSolver, cursor *states.Cursor) {
	state := cursor.Number
	profit, revenueShare, market := g.profit[state*g.players:][:g.players], g.revenueShare[state*g.players:][:g.players], &g.market[state]
	for _, m := range s.cohorts {
		market.listenerSurplus += s.listenerMoney * m.surplus()
	}
	revenue, squares, owner := 0.0, 0.0, 0.0
	for j, k := range s.classes {
		x, earned := s.result(j)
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
	for _, stations := range cursor.National {
		market.nationalFixedCost += fixed.ofPortfolio(stations)
	}
	for f, n := range cursor.Local {
		market.otherFixedCost += float64(n) * fixed.PerStation[f]
	}
	for f, n := range g.model.Fringe.Stations {
		market.otherFixedCost += float64(n) * g.model.Fringe.FixedCost[f]
	}
}
