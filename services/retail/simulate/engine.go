package simulate

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

// maxGrowth is the largest factor by which explosive covariates may grow over a path. A term multiplies up to four of
// them, and must stay finite.
const maxGrowth = 1e30

// engine simulates a valid model with one snapshot, which comes before any merger that the model has.
type engine struct {
	*model.Model
	start model.Snapshot
	// factor is that of the covariates' shocks, from [model.Autoregression.Factor].
	factor [][]float64
}

func newEngine(m *model.Model, periods int) (*engine, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	start := m.Snapshots[0]
	if len(m.Snapshots) > 1 || m.Merger != nil && m.Merger.Period <= start.Period {
		return nil, inference.Flawed("merger.period", "it must come after the one snapshot from which the simulation starts")
	}
	if radius := m.Process.Radius(); math.Pow(radius, float64(periods)) > maxGrowth {
		return nil, inference.Flawed("covariate_process",
			"it has a root of %.4g, so the covariates overflow within %d periods", radius, periods)
	}
	factor, err := m.Process.Factor()
	if err != nil {
		return nil, err
	}
	return &engine{Model: m, start: start, factor: factor}, nil
}

// periodOf returns the period of a step. Step 0 is the period after the snapshot's.
func (e *engine) periodOf(step int) int { return e.start.Period + 1 + step }

// recorder is called at the end of each step, when the players have acted and their payoffs can be read.
type recorder func(step int, players play.Market, weather *play.Weather)

// run plays one path of a market under a scenario.
func (e *engine) run(market model.Market, scenario Scenario, periods int, random *rand.Rand, record recorder) {
	// The weather keeps a seat for every chain even after a merger, so that all scenarios draw the same numbers.
	weather := play.NewWeather(&e.Process, e.factor, len(market.Chains))
	weather.Reset(market.Chains[0].Covariates)
	players := e.seat(market, random)

	for step := range periods {
		if scenario.Merges && e.periodOf(step) == e.Merger.Period {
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

// seat returns a market's players at the snapshot, each with a draw of its Z.
func (e *engine) seat(market model.Market, random *rand.Rand) play.Market {
	players := make(play.Market, len(market.Chains))
	for seat, chain := range market.Chains {
		p := play.NewPlayer(model.Find(e.Firms, chain.Firm), chain, market.Effect, seat)
		p.Efficiency += chain.EfficiencySD * random.NormFloat64()
		if math.IsNaN(p.Efficiency) {
			// Z has yet to start, so the first period draws it from its starting distribution.
			p.Efficiency = 0
			p.Start = p.Process
		}
		players[seat] = p
	}
	return players
}

// merge returns the players once the parties are one firm, and every firm has its new behaviour.
func (e *engine) merge(players play.Market, market model.Market, scenario Scenario) play.Market {
	var parties, after play.Market
	for _, p := range players {
		if slices.Contains(e.Merger.Firms, p.Firm.Name) {
			parties = append(parties, p)
			continue
		}
		if firm := model.Find(e.FirmsAfter, p.Firm.Name); firm != nil {
			e.enterRegime(&p, firm, market)
		}
		after = append(after, p)
	}
	if parties == nil {
		return after
	}
	if firm := model.Find(e.FirmsAfter, e.Merger.Name); firm != nil {
		return append(after, e.mergedFirm(parties, firm, market, scenario))
	}
	return append(after, e.heir(parties, scenario.Inherits))
}

// mergedFirm returns the merged firm of a model that says how the merged firm behaves. The player carries on with the
// shocks of the first party.
func (e *engine) mergedFirm(parties play.Market, firm *model.Firm, market model.Market, scenario Scenario) play.Player {
	merged := pool(parties, 0)
	copy(merged.Values.Covariates(), market.MergedCovariates)
	e.enterRegime(&merged, firm, market)
	if scenario.Inherits != "" {
		// A Z that restarts is still drawn as the merged firm's own. Only its later movement is the party's.
		merged.Process = model.Find(e.Firms, scenario.Inherits).Efficiency
	}
	return merged
}

// heir returns a merged firm that behaves in every way as one of its parties did. The player carries on with that
// party's shocks and covariates, or with the first party's if that party is not in the market.
func (e *engine) heir(parties play.Market, inherits string) play.Player {
	position := slices.IndexFunc(parties, func(p play.Player) bool { return p.Firm.Name == inherits })
	merged := pool(parties, max(position, 0))

	behaviour := *model.Find(e.Firms, inherits)
	behaviour.Name = e.Merger.Name
	merged.Become(&behaviour)
	if merged.Start != nil {
		merged.Start = merged.Process
	}
	return merged
}

// pool returns the party at a position, with the stores of all the parties and the mean of their Z, weighted by stores.
func pool(parties play.Market, position int) play.Player {
	var combined tally
	for k := range parties {
		combined.addState(&parties[k])
	}
	merged := parties[position]
	merged.Stores = combined.stores
	merged.Efficiency = combined.efficiency()
	return merged
}

// enterRegime gives a player the behaviour of a firm after the merger, and the market's effect after the merger.
func (e *engine) enterRegime(p *play.Player, firm *model.Firm, market model.Market) {
	p.Become(firm)
	p.Effect = market.EffectAfter
	if e.Merger.Restart || p.Start != nil {
		p.Start = p.Process
	}
}
