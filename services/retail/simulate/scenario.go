// Package simulate runs a retail model forwards: as counterfactuals with bands, or as one panel.
//
// Firms keep the policies that the model gives them; no equilibrium is solved for. All scenarios get
// the same shocks, so their differences are far more precise than their levels.
package simulate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// Scenario is what becomes of a model's merger. The zero value is no merger.
type Scenario struct {
	Merges bool
	// Inherits, if not empty, is the party whose efficiency process the merged firm takes on. If the
	// model has no merged firm, it takes on all of that party's behaviour.
	Inherits string
}

// Scenarios returns all that a model allows, with no merger first.
func Scenarios(m *model.Model) []Scenario {
	scenarios := []Scenario{{}}
	if m.Merger == nil {
		return scenarios
	}
	merged := model.Find(m.FirmsAfter, m.Merger.Name)
	if merged != nil {
		scenarios = append(scenarios, Scenario{Merges: true})
	}
	for _, party := range m.Merger.Firms {
		if merged == nil || merged.Efficiency != nil || model.Find(m.Firms, party).Efficiency != nil {
			scenarios = append(scenarios, Scenario{true, party})
		}
	}
	return scenarios
}

// engine simulates a valid model with one snapshot, before any merger that it has.
type engine struct {
	*model.Model
	start  model.Snapshot
	factor [][]float64
}

func newEngine(m *model.Model, periods int) (*engine, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	if len(m.Snapshots) > 1 || m.Merger != nil && m.Merger.Period <= m.Snapshots[0].Period {
		return nil, inference.Flawed("merger.period", "it must come after the one snapshot from which the simulation starts")
	}
	if radius := m.Process.Radius(); math.Pow(radius, float64(periods)) > 1e30 {
		return nil, inference.Flawed("covariate_process", "it has a root of %.4g, so the covariates overflow within %d periods", radius, periods)
	}
	factor, err := m.Process.Factor()
	return &engine{m, m.Snapshots[0], factor}, err
}

// run plays one path of a market under a scenario, and calls record after each period's actions with
// the players settled. Its steps count from 0.
func (e *engine) run(market model.Market, scenario Scenario, periods int, random *rand.Rand, record func(step int, players play.Market, weather *play.Weather)) {
	weather := play.NewWeather(&e.Process, e.factor, len(market.Chains))
	weather.Reset(market.Chains[0].Covariates)
	players := make(play.Market, len(market.Chains))
	for seat, chain := range market.Chains {
		p := play.NewPlayer(model.Find(e.Firms, chain.Firm), chain, market.Effect, seat)
		if p.Efficiency += chain.EfficiencySD * random.NormFloat64(); math.IsNaN(p.Efficiency) {
			p.Efficiency, p.Start = 0, p.Process
		}
		players[seat] = p
	}
	for step := range periods {
		if scenario.Merges && e.start.Period+1+step == e.Merger.Period {
			players = e.merge(players, market, scenario)
		}
		weather.Next(random, 1)
		players.Drift(weather)
		players.Act(weather)
		total := players.Total()
		for k := range players {
			players[k].Settle(total, weather)
		}
		record(step, players, weather)
	}
}

// merge returns the players once the parties are one, and all have their new behaviour.
func (e *engine) merge(players play.Market, market model.Market, scenario Scenario) play.Market {
	var parties, after play.Market
	for _, p := range players {
		if slices.Contains(e.Merger.Firms, p.Firm.Name) {
			parties = append(parties, p)
			continue
		}
		if firm := model.Find(e.FirmsAfter, p.Firm.Name); firm != nil {
			e.change(&p, firm, market)
		}
		after = append(after, p)
	}
	if parties == nil {
		return after
	}
	// The merged firm carries on with the shocks and covariates of the party that it takes after, or
	// else of the first.
	merged, own := parties[0], model.Find(e.FirmsAfter, e.Merger.Name)
	if k := slices.IndexFunc(parties, func(p play.Player) bool { return p.Firm.Name == scenario.Inherits }); k >= 0 && own == nil {
		merged = parties[k]
	}
	var combined tally
	for k := range parties {
		combined.addState(&parties[k])
	}
	merged.Stores, merged.Efficiency = combined.stores, combined.efficiency()
	if own == nil {
		heir := *model.Find(e.Firms, scenario.Inherits)
		heir.Name = e.Merger.Name
		if merged.Become(&heir); merged.Start != nil {
			merged.Start = merged.Process
		}
		return append(after, merged)
	}
	copy(merged.Values.Covariates(), market.MergedCovariates)
	if e.change(&merged, own, market); scenario.Inherits != "" {
		merged.Process = model.Find(e.Firms, scenario.Inherits).Efficiency
	}
	return append(after, merged)
}

func (e *engine) change(p *play.Player, firm *model.Firm, market model.Market) {
	if p.Become(firm); e.Merger.Restart || p.Start != nil {
		p.Start = p.Process
	}
	p.Effect = market.EffectAfter
}
