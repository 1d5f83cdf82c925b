package costs

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

type simulator struct {
	Game
	Spec
	factor     [][]float64
	variations []panel.Variation
	incomplete []bool
}

func newSimulator(game Game, spec Spec) (*simulator, error) {
	factor, err := game.Process.Factor()
	if err != nil {
		return nil, inference.Flawed("covariates", "in their autoregression, %s", err)
	}
	if spec.Horizon == 0 {
		spec.Horizon = max(2, int(math.Ceil(math.Log(0.02)/math.Log(spec.Discount))))
	}
	variations := game.Panel.Variations()
	return &simulator{game, spec, factor, variations, incompleteMarkets(game.Panel, variations)}, nil
}

// simulate returns the two inequalities of each deviation.
func (s *simulator) simulate(ctx context.Context, deviations []deviation, group int) (*system, error) {
	inequalities, shock := newSystem(2*len(deviations), len(s.Terms)), slices.Index(s.Terms, term.Of(term.Shock))
	return inequalities, parallel.For(ctx, "costs", len(deviations), func(ctx context.Context, k int) error {
		gains, err := s.gains(ctx, deviations[k], stream.Seed(s.Seed, stream.Paths, group, k))
		if err != nil {
			return err
		}
		if total := floats.Sum(gains); math.IsNaN(total) || math.Abs(total) > 1e150 {
			return inference.Flawed("costs.horizon", "the simulated covariates or payoffs overflow within it; check their autoregression")
		}
		random := stream.New(s.Seed, stream.Inequalities, group, k)
		// Above the cutoff the firm prefers the higher action, and below it the lower.
		for side, sign := range []float64{1, -1} {
			row := 2*k + side
			inequalities.constants[row] = sign * gains[len(s.Terms)]
			for j := range s.Terms {
				inequalities.columns[j][row] = -sign * gains[j]
			}
			if shock >= 0 {
				inequalities.columns[shock][row] += s.Perturbation * random.Float64()
			}
		}
		return nil
	})
}

// fork is one market twice, with the same weather: after the higher action, and after the lower.
type fork struct {
	*simulator
	deviation
	start, high, low play.Market
	deviant          int
	weather          *play.Weather
	// sums holds the discounted difference in each term, and then in margin·revenue.
	sums []float64
}

// gains returns what the higher action adds to each term and then to margin·revenue, for each store
// that it adds, when the firm is just on the cutoff.
func (s *simulator) gains(ctx context.Context, d deviation, seed uint64) ([]float64, error) {
	chains, deviant := s.chains(d)
	f := &fork{simulator: s, deviation: d, deviant: deviant, weather: play.NewWeather(&s.Process, s.factor, len(chains)), sums: make([]float64, len(s.Terms)+1)}
	for seat, chain := range chains {
		f.start = append(f.start, play.NewPlayer(model.Find(s.Firms, chain.Firm), chain, s.Effects[d.Market], seat))
	}
	// The two markets can share their players' values, since each sets them just before it reads them.
	f.high, f.low = slices.Clone(f.start), slices.Clone(f.start)
	source := rand.NewPCG(0, 0)
	random := rand.New(source)
	for path := range s.Paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		source.Seed(seed, stream.Seed(seed, stream.Paths, path/2))
		for seat, chain := range chains {
			copy(f.start[seat].Values.Covariates(), chain.Covariates)
		}
		f.weather.Reset(chains[deviant].Covariates)
		f.run(random, float64(1-2*(path%2)))
	}
	actions, before := f.start[deviant].Firm.Actions, d.Before.Stores
	added := float64(actions[d.cutoff+1]) - max(float64(actions[d.cutoff]), -before)
	floats.Scale(1/(added*float64(s.Paths)), f.sums)
	return f.sums, nil
}

// run adds one path.
func (f *fork) run(random *rand.Rand, sign float64) {
	copy(f.high, f.start)
	f.weather.DrawShocks(random, sign)
	f.weather.Private[f.deviant] = f.shock
	f.high.Act(f.weather)
	copy(f.low, f.high)
	f.high[f.deviant].Take(f.cutoff + 1)
	f.low[f.deviant].Take(f.cutoff)
	weight := 1.0
	for t := 1; ; t++ {
		f.add(f.high, weight)
		f.add(f.low, -weight)
		if weight *= f.Discount; t == f.Horizon {
			break
		}
		if f.rejoined() {
			return
		}
		f.weather.Next(random, sign)
		f.high.Drift(f.weather)
		f.high.Act(f.weather)
		f.low.Drift(f.weather)
		f.low.Act(f.weather)
	}
	f.addRest(f.high, weight/(1-f.Discount))
	f.addRest(f.low, -weight/(1-f.Discount))
}

// rejoined reports whether the two markets are the same again, as they then stay.
func (f *fork) rejoined() bool {
	for k := range f.high {
		if f.high[k].Stores != f.low[k].Stores || f.high[k].Efficiency != f.low[k].Efficiency {
			return false
		}
	}
	return true
}

func (f *fork) add(market play.Market, weight float64) {
	p := &market[f.deviant]
	p.Settle(market.Total(), f.weather)
	for j, t := range f.Terms {
		f.sums[j] += weight * t.At(p.Values)
	}
	if revenue := p.Firm.Revenue; revenue != nil {
		f.sums[len(f.Terms)] += weight * revenue.Margin * p.Revenue()
	}
}

// addRest adds all periods past the horizon, with the stores as they are and Z at its discounted
// mean. Terms that are collinear over an infinite horizon then stay exactly so.
func (f *fork) addRest(market play.Market, weight float64) {
	p := &market[f.deviant]
	if e := p.Process; e != nil {
		level := e.LongRun(p.Effect, p.Stores)
		p.Efficiency = level + (p.Efficiency-level)*e.Retention*(1-f.Discount)/(1-f.Discount*e.Retention)
	}
	p.Before = p.Stores
	f.add(market, weight)
}
