package radio

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
)

var near = numtest.Near

func all[T any](n int, x T) []T { return slices.Repeat([]T{x}, n) }

// priceMarket has the parameters of section 3 as we calibrate them, with two formats.
func priceMarket() Model {
	moves := Repositioning{Opportunity{ArrivalRate: 1}, all(2, all(2, Terms{2.5, 0.5}))}
	return Model{
		Formats: []string{"music", "talk"},
		Stage: PriceCompetition{
			Listeners:    []Listener{{0.5, []float64{2.6, -1.1}, -0.9}, {0.5, []float64{-1.1, 2.6}, -0.9}},
			MarginalCost: all(2, 1.0), MarketSize: 1,
		},
		FixedCost:   FixedCost{all(2, 0.17), 0.8, 0.8, 1},
		Acquisition: Acquisition{Opportunity{ArrivalRate: 1}, all(2, Terms{1.5, 0.4})}, NationalRepositioning: moves, LocalRepositioning: moves,
		DiscountRate: 0.1,
	}
}

// entrants returns a state with three potential entrants.
func entrants(local ...int) State { return State{all(3, make([]int, len(local))), local} }

// randomPlan draws a game of at most some stations that uses every feature now and then.
func randomPlan(seed uint64, stations int) Plan {
	random := rand.New(rand.NewPCG(seed, 1))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	sometimes := func() bool { return random.IntN(3) == 0 }
	formats := 1 + random.IntN(3)
	list := func(low, high float64) []float64 {
		values := make([]float64, formats)
		for f := range values {
			values[f] = between(low, high)
		}
		return values
	}
	m := Model{
		Formats: []string{"a", "b", "c"}[:formats], DiscountRate: between(0.1, 0.3),
		FixedCost: FixedCost{list(0, 0.2), between(0.5, 1), between(0.5, 1), between(0.8, 1.1)},
	}
	listeners := []Listener{{0.2, list(-1, 2), -0.8}, {0.3, list(-1, 2), -1.1}, {0.5, list(-1, 2), -0.8}}
	if m.Stage = (PriceCompetition{listeners, list(0.5, 1.5), between(1, 2)}); random.IntN(2) == 0 {
		q := QuantityCompetition{Listeners: listeners, PriceScale: 0.03, Slope: between(-0.2, 0), MarginalCost: list(1, 12), NuisanceCost: between(0, 2)}
		for range formats {
			q.FormatWeights = append(q.FormatWeights, list(0, 1))
		}
		m.Stage = q
	}
	if sometimes() {
		m.Fringe = Fringe{make([]int, formats), list(-2, 0), list(0.5, 4), list(0, 0.1)}
		m.Fringe.Stations[random.IntN(formats)] = 1 + random.IntN(2)
	}
	if sometimes() {
		m.Synergy = Synergy{[]float64{between(0.9, 1.1), between(0.6, 1)}, between(-0.2, 0)}
	}
	uneven := random.IntN(6) == 0
	terms := func(scale float64) []Terms {
		var row []Terms
		for _, cost := range list(1, 3) {
			if uneven {
				scale = between(0.5, 1)
			}
			row = append(row, Terms{cost, scale})
		}
		return row
	}
	opportunity := func() Opportunity { return Opportunity{between(0.3, 1.5), Terms{between(0, 1), between(0, 0.2)}} }
	m.Acquisition = Acquisition{opportunity(), terms(between(0.4, 1))}
	for _, r := range []*Repositioning{&m.NationalRepositioning, &m.LocalRepositioning} {
		r.Opportunity = opportunity()
		for scale := between(0.5, 1); len(r.Terms) < formats; {
			r.Terms = append(r.Terms, terms(scale))
		}
	}

	start := State{Local: make([]int, formats)}
	for range 1 + random.IntN(3) {
		start.National = append(start.National, make([]int, formats))
	}
	for range stations - random.IntN(2) {
		if random.IntN(4) == 0 {
			start.National[random.IntN(len(start.National))][random.IntN(formats)]++
		} else {
			start.Local[random.IntN(formats)]++
		}
	}
	var p Policy
	if !sometimes() {
		p.OwnershipCap = new(1 + random.IntN(3))
	}
	if sometimes() {
		p.Criteria = []Measure{[]Measure{ListenerSurplus, AdvertiserSurplus, ConsumerSurplus, TotalSurplus}[random.IntN(4)]}
	}
	if sometimes() {
		p.Screen = &Screen{between(2500, 6000), between(0, 1000)}
	}
	if sometimes() {
		p.BlockingProbability = between(0, 0.8)
	}
	return Plan{Model: m, States: []State{start}, Policies: []Policy{p}}
}

func newGame(t testing.TB, p Plan) *Game {
	t.Helper()
	g, err := NewGame(t.Context(), p)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

// solve solves a plan under its first policy.
func solve(t testing.TB, p Plan, s Settings) *Equilibrium {
	t.Helper()
	e, err := newGame(t, p).Solve(t.Context(), p.Policies[0], s)
	if err != nil || !e.Converged {
		t.Fatalf("%v, or no convergence: %v after %d sweeps", err, e.Residual, e.Iterations)
	}
	return e
}

func at(t testing.TB, e *Equilibrium, s State) *Situation {
	t.Helper()
	situation, err := e.At(s)
	if err != nil {
		t.Fatal(err)
	}
	return situation
}
