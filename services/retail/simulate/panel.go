package simulate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Row is a row of a simulated panel, with the Z that no real one has. That is NaN in the first period.
type Row struct {
	panel.Row
	Efficiency float64
}

// Panel returns the snapshot of a model that has only one, and some periods after it. Each market is
// simulated in several independent copies; past 1, a copy's number follows its name. Sales are
// NaN with no stores, and may be negative.
func Panel(ctx context.Context, m *model.Model, scenario Scenario, periods, copies int, seed uint64) ([]Row, error) {
	e, err := newEngine(m, periods)
	if err != nil {
		return nil, err
	}
	if !slices.Contains(Scenarios(m), scenario) {
		return nil, inference.Flawed("firms_after", "it does not have the merged firm, so the merger cannot be simulated")
	}
	parts := make([][]Row, len(e.start.Markets)*copies)
	err = parallel.For(ctx, "markets", len(parts), func(_ context.Context, k int) error {
		market := e.start.Markets[k/copies]
		if copies > 1 {
			market.Name = fmt.Sprint(market.Name, "-", k%copies+1)
		}
		for _, c := range market.Chains {
			parts[k] = append(parts[k], Row{panel.Row{Market: market.Name, Firm: c.Firm, Period: e.start.Period, Stores: float64(c.Stores), Sales: math.NaN(), Covariates: c.Covariates}, math.NaN()})
		}
		errors := stream.New(seed, stream.Sales, k)
		e.run(market, scenario, periods, stream.New(seed, stream.Paths, k), func(step int, players play.Market, weather *play.Weather) {
			for _, p := range players {
				row := panel.Row{
					Market: market.Name, Firm: p.Firm.Name, Period: e.start.Period + 1 + step, Stores: p.Stores, Sales: math.NaN(),
					Covariates: slices.Clone(p.Values.Covariates()[:len(e.Covariates)]),
				}
				if r := p.Firm.Revenue; r != nil && p.Stores > 0 {
					own := math.Sqrt(1-r.ErrorCorrelation*r.ErrorCorrelation) * errors.NormFloat64()
					row.Sales = p.Revenue() + r.ErrorSD*(own+r.ErrorCorrelation*weather.Private[p.Seat])
				}
				parts[k] = append(parts[k], Row{row, p.Efficiency})
			}
		})
		return nil
	})
	return slices.Concat(parts...), err
}
