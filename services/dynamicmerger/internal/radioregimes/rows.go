package radioregimes

import (
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
)

// againstFirst compares one market's forecast under a regime with its forecast under the first regime.
func againstFirst(results []regimeResult, regime int) radiostudy.Comparison {
	return radiostudy.Comparison{Base: results[0].Forecast.Points, Difference: results[regime].Difference}
}

// addSolves adds how each solve ended, its path and its warnings.
func (c comparison) addSolves(response *pb.CompareRadioRegimesResponse, solved [][]regimeResult, warnings *result.Warnings) {
	converged := true
	for market, results := range solved {
		for regime, r := range results {
			warnings.Add(r.Warnings)
			response.Solves = append(response.Solves, r.Row.Value)
			response.Path = append(response.Path, c.markets[market].PathRows(c.regimes[regime], r.Forecast)...)
			converged = converged && r.Row.Value.GetConverged()
		}
	}
	response.Converged = &converged
}

// addTotals adds each later regime's differences, summed over the markets.
func (c comparison) addTotals(response *pb.CompareRadioRegimesResponse, solved [][]regimeResult) {
	for regime := 1; regime < len(c.regimes); regime++ {
		var markets []radiostudy.Comparison
		for _, results := range solved {
			markets = append(markets, againstFirst(results, regime))
		}
		sum := radiostudy.Sum(markets, len(c.outlook.Horizons))

		for point, horizon := range c.outlook.Horizons {
			row := &pb.RadioRegimeTotal{Regime: c.regimes[regime], Horizon: horizon}
			radiosolve.SetMeasures(row, "_difference", sum.Difference[point].Mean)
			radiosolve.SetMeasures(row, "_change", sum.Changes(point))
			if c.outlook.Paths > 0 {
				radiosolve.SetMeasures(row, "_difference_standard_error", sum.Difference[point].StandardError)
			}
			response.Totals = append(response.Totals, row)
		}
		for _, row := range radiosolve.DifferenceRows(sum, c.outlook, "", c.regimes[regime]) {
			// A sum of HHIs over markets means nothing.
			if row.GetMeasure() != "hhi" {
				response.Differences = append(response.Differences, row)
			}
		}
	}
}

// addMarketDifferences adds each later regime's differences in each market.
func (c comparison) addMarketDifferences(response *pb.CompareRadioRegimesResponse, solved [][]regimeResult) {
	for market, results := range solved {
		name := c.markets[market].Market.Name
		for regime := 1; regime < len(c.regimes); regime++ {
			rows := radiosolve.DifferenceRows(againstFirst(results, regime), c.outlook, name, c.regimes[regime])
			response.Differences = append(response.Differences, rows...)
		}
	}
}
