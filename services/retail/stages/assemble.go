package stages

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// assemble makes a model with a snapshot at the end of each regime.
func assemble(
	data *panel.Panel, merger *model.Merger, process model.Autoregression, regimes []*Regime, caveats *inference.Caveats,
) (*model.Model, error) {
	first, last := regimes[0], regimes[len(regimes)-1]
	m := &model.Model{Covariates: data.Covariates, Process: process, Firms: first.firms()}
	if merger != nil {
		// The regimes were estimated apart, each with a level of Z of its own, so Z cannot carry on.
		restarting := *merger
		restarting.Restart = true
		m.Merger = &restarting
		m.FirmsAfter = last.firms()
	}

	effects, effectsAfter := first.effects(), last.effects()
	variations := data.Variations()
	for _, regime := range regimes {
		period := regime.Panel.Span().Last
		snapshot := model.Snapshot{Period: period}
		for k, market := range regime.Panel.Markets {
			chains := regime.chains(k, period, variations)
			if len(chains) == 0 || slices.ContainsFunc(chains, lacksCovariate) {
				caveats.Add(inference.MarketLeftOut, "%q in %s", market.Name, data.Labels.Of(period))
				continue
			}
			if end := market.Span().Last; end < period {
				caveats.Add(inference.StaleMarket, "%q in %s", market.Name, data.Labels.Of(end))
			}
			state := model.Market{
				Name:        market.Name,
				Effect:      effects[k],
				EffectAfter: effectsAfter[k],
				Chains:      chains,
			}
			if regime != last {
				state.MergedCovariates = last.mergedCovariates(k, merger, variations)
			}
			snapshot.Markets = append(snapshot.Markets, state)
		}
		if snapshot.Markets == nil {
			return nil, inference.Flawed("panel",
				"no market has every covariate for each of its firms in %s, so there is no state to simulate from", data.Labels.Of(period))
		}
		m.Snapshots = append(m.Snapshots, snapshot)
	}
	return m, m.Validate()
}

func lacksCovariate(c model.Chain) bool { return floats.HasNaN(c.Covariates) }

// chains returns a market's firms at the end of a period, with Z as filtered. If the market's rows end sooner, it takes
// the firms as they were then.
func (r *Regime) chains(m, period int, variations []panel.Variation) (chains []model.Chain) {
	market := r.Panel.Markets[m]
	period = min(period, market.Span().Last)
	for k, s := range market.Series {
		cell := s.At(period)
		if cell == nil {
			continue
		}
		belief := r.Tracks[m][k][period-s.First].Filtered
		if period == s.First {
			// The firm has not acted yet, so its Z has yet to start.
			belief.Mean = math.NaN()
		}
		chains = append(chains, model.Chain{
			Firm:         r.Panel.Firms[s.Firm],
			Stores:       int(cell.Stores),
			Efficiency:   belief.Mean,
			EfficiencySD: belief.SD,
			Covariates:   market.Nearest(k, period, variations),
		})
	}
	return chains
}

// mergedCovariates returns the merged firm's first covariates in a market, or nil if any is unknown.
func (r *Regime) mergedCovariates(m int, merger *model.Merger, variations []panel.Variation) []float64 {
	market := r.Panel.Markets[m]
	for k, s := range market.Series {
		if r.Panel.Firms[s.Firm] != merger.Name {
			continue
		}
		if values := market.Nearest(k, merger.Period, variations); !floats.HasNaN(values) {
			return values
		}
	}
	return nil
}
