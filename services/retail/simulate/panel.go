package simulate

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Row is a row of a simulated panel, with the Z that no real panel has. Z is NaN in the first period.
type Row struct {
	panel.Row
	Efficiency float64
}

// Panel takes a model with one snapshot, and returns the rows of that snapshot and of some periods after it. Each market
// is simulated in several independent copies. If there is more than one copy, its number follows the market's name.
// Sales are NaN with no stores, and may be negative.
func Panel(ctx context.Context, m *model.Model, scenario Scenario, periods, copies int, seed uint64) ([]Row, error) {
	e, err := newEngine(m, periods)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(Scenarios(m), scenario) {
		return nil, inference.Flawed("firms_after", "it does not have the merged firm, so the merger cannot be simulated")
	}

	// The copies of a market stand together.
	byCopy := make([][]Row, len(e.start.Markets)*copies)
	err = parallel.For(ctx, "markets", len(byCopy), func(_ context.Context, k int) error {
		original, copyNumber := k/copies, k%copies+1
		market := e.start.Markets[original]
		if copies > 1 {
			market.Name = fmt.Sprint(market.Name, "-", copyNumber)
		}

		// The errors in sales have a stream of their own, so that the stores do not depend on whether there is revenue.
		shocks := stream.New(seed, stream.Paths, k)
		salesErrors := stream.New(seed, stream.Sales, k)
		rows := e.snapshotRows(market)
		e.run(market, scenario, periods, shocks, func(step int, players play.Market, weather *play.Weather) {
			for j := range players {
				p := &players[j]
				sales := drawSales(p, weather, salesErrors)
				rows = append(rows, e.playerRow(market.Name, step, p, sales))
			}
		})
		byCopy[k] = rows
		return nil
	})
	return slices.Concat(byCopy...), err
}

// snapshotRows returns a market's rows for the period of the snapshot.
func (e *engine) snapshotRows(market model.Market) []Row {
	var rows []Row
	for _, chain := range market.Chains {
		row := panel.Row{
			Market:     market.Name,
			Firm:       chain.Firm,
			Period:     e.start.Period,
			Stores:     float64(chain.Stores),
			Sales:      math.NaN(),
			Covariates: chain.Covariates,
		}
		rows = append(rows, Row{Row: row, Efficiency: math.NaN()})
	}
	return rows
}

// playerRow returns a player's row at the end of a step.
func (e *engine) playerRow(market string, step int, p *play.Player, sales float64) Row {
	row := panel.Row{
		Market:     market,
		Firm:       p.Firm.Name,
		Period:     e.periodOf(step),
		Stores:     p.Stores,
		Sales:      sales,
		Covariates: slices.Clone(p.Values.Covariates()[:len(e.Covariates)]),
	}
	return Row{Row: row, Efficiency: p.Efficiency}
}

// drawSales returns a player's mean revenue plus an error, or NaN if the player has no stores or no known revenue. With
// ρ for the error's correlation with the private shock ν, and u for a new standard normal draw,
//
//	error = sd·(√(1 − ρ²)·u + ρ·ν)
func drawSales(p *play.Player, weather *play.Weather, random *rand.Rand) float64 {
	revenue := p.Firm.Revenue
	if revenue == nil || p.Stores == 0 {
		return math.NaN()
	}
	correlation := revenue.ErrorCorrelation
	independent := math.Sqrt(1-correlation*correlation) * random.NormFloat64()
	return p.Revenue() + revenue.ErrorSD*(independent+correlation*weather.Private[p.Seat])
}
