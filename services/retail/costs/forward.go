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

const (
	// The default horizon leaves the share beyondHorizon of a value beyond it, and has at least leastHorizon periods.
	beyondHorizon = 0.02
	leastHorizon  = 2
	// maxGain keeps the squares of the inequalities from overflowing.
	maxGain = 1e150
)

// simulator draws deviations and simulates their inequalities. Nothing changes it once it is made.
type simulator struct {
	Game
	Spec
	// factor is the factor of the covariance of the covariates' shocks.
	factor     [][]float64
	variations []panel.Variation
	// incomplete marks the markets that cannot be simulated.
	incomplete []bool
}

func newSimulator(game Game, spec Spec) (*simulator, error) {
	factor, err := game.Process.Factor()
	if err != nil {
		return nil, inference.Flawed("covariates", "in their autoregression, %s", err)
	}
	if spec.Horizon == 0 {
		periods := math.Ceil(math.Log(beyondHorizon) / math.Log(spec.Discount))
		spec.Horizon = max(leastHorizon, int(periods))
	}
	variations := game.Panel.Variations()
	return &simulator{
		Game:       game,
		Spec:       spec,
		factor:     factor,
		variations: variations,
		incomplete: incompleteMarkets(game.Panel, variations),
	}, nil
}

// simulate returns the two inequalities of each deviation. The group's number chooses the random numbers.
func (s *simulator) simulate(ctx context.Context, deviations []deviation, group int) (*system, error) {
	inequalities := newSystem(2*len(deviations), len(s.Terms))
	shockTerm := slices.Index(s.Terms, term.Of(term.Shock))
	err := parallel.For(ctx, "costs", len(deviations), func(ctx context.Context, k int) error {
		gains, err := s.gains(ctx, deviations[k], stream.Seed(s.Seed, stream.Paths, group, k))
		if err != nil {
			return err
		}
		if total := floats.Sum(gains); math.IsNaN(total) || math.Abs(total) > maxGain {
			return inference.Flawed("costs.horizon", "the simulated covariates or payoffs overflow within it; check their autoregression")
		}

		// Above the cutoff the firm prefers the higher action, and below the cutoff the lower action.
		revenueGain := gains[len(s.Terms)]
		random := stream.New(s.Seed, stream.Inequalities, group, k)
		for side, sign := range []float64{1, -1} {
			row := 2*k + side
			inequalities.constants[row] = sign * revenueGain
			for j := range s.Terms {
				inequalities.columns[j][row] = -sign * gains[j]
			}
			if shockTerm >= 0 {
				// The further the shock lies from the cutoff, the more the firm prefers its fitted action.
				inequalities.columns[shockTerm][row] += s.Perturbation * random.Float64()
			}
		}
		return nil
	})
	return inequalities, err
}

// fork is one market twice, with the same weather: after the higher action, and after the lower.
type fork struct {
	*simulator
	deviation
	start, high, low play.Market
	// deviant is the position of the firm that deviates.
	deviant int
	weather *play.Weather
	// sums holds the discounted difference in each term, and then in margin·revenue.
	sums []float64
}

// gains returns what the higher action adds to each term and then to margin·revenue, for each store that the action
// adds, when the firm is just on the cutoff.
func (s *simulator) gains(ctx context.Context, d deviation, seed uint64) ([]float64, error) {
	chains, deviant := s.chains(d)
	f := s.newFork(d, chains, deviant)
	source := rand.NewPCG(0, 0)
	random := rand.New(source)
	for path := range s.Paths {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// Paths come in antithetic pairs, which share their random numbers. Seeding one source again saves allocations.
		pair := path / 2
		source.Seed(seed, stream.Seed(seed, stream.Paths, pair))
		sign := 1.0
		if path%2 == 1 {
			sign = -1
		}
		for seat, chain := range chains {
			copy(f.start[seat].Values.Covariates(), chain.Covariates)
		}
		f.weather.Reset(chains[deviant].Covariates)
		f.run(random, sign)
	}

	// The lower action cannot close more stores than the firm has.
	actions := f.start[deviant].Firm.Actions
	storesAdded := float64(actions[d.cutoff+1]) - max(float64(actions[d.cutoff]), -d.Before.Stores)
	floats.Scale(1/(storesAdded*float64(s.Paths)), f.sums)
	return f.sums, nil
}

func (s *simulator) newFork(d deviation, chains []model.Chain, deviant int) *fork {
	var start play.Market
	for seat, chain := range chains {
		firm := model.Find(s.Firms, chain.Firm)
		start = append(start, play.NewPlayer(firm, chain, s.Effects[d.Market], seat))
	}
	return &fork{
		simulator: s,
		deviation: d,
		start:     start,
		// The two markets can share their players' values, since each market sets them just before it reads them.
		high:    slices.Clone(start),
		low:     slices.Clone(start),
		deviant: deviant,
		weather: play.NewWeather(&s.Process, s.factor, len(chains)),
		sums:    make([]float64, len(s.Terms)+1),
	}
}

// run adds one path to the sums.
func (f *fork) run(random *rand.Rand, sign float64) {
	// In the first period the rivals act alike in both markets, and the deviant takes the action on either side of its cutoff.
	copy(f.high, f.start)
	f.weather.DrawShocks(random, sign)
	f.weather.Private[f.deviant] = f.shock
	f.high.Act(f.weather)
	copy(f.low, f.high)
	f.high[f.deviant].Take(f.cutoff + 1)
	f.low[f.deviant].Take(f.cutoff)

	// After that, every firm follows its policy.
	weight := 1.0
	for t := 1; ; t++ {
		f.add(f.high, weight)
		f.add(f.low, -weight)
		weight *= f.Discount
		if t == f.Horizon {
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
	weightOfRest := weight / (1 - f.Discount)
	f.addRest(f.high, weightOfRest)
	f.addRest(f.low, -weightOfRest)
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

// add adds a multiple of the deviant's terms and revenue in one period to the sums.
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

// addRest adds all periods past the horizon, with the stores as they are and Z at its discounted mean. Terms that are
// collinear over an infinite horizon then stay exactly so.
func (f *fork) addRest(market play.Market, weight float64) {
	p := &market[f.deviant]
	if e := p.Process; e != nil {
		// The gap between Z and its long-run level shrinks by the retention in each period.
		level := e.LongRun(p.Effect, p.Stores)
		meanGap := (p.Efficiency - level) * e.Retention * (1 - f.Discount) / (1 - f.Discount*e.Retention)
		p.Efficiency = level + meanGap
	}
	p.Before = p.Stores
	f.add(market, weight)
}
