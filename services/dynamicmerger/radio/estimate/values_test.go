package estimate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// impatient returns a small game with frequent moves and short paths, and a market that has seen some of it.
func impatient(t testing.TB) (world, *market) {
	p := plan(t, 2, 2, 2, 4, 2, radio.Tastes{}, busy)
	p.Model.DiscountRate, p.Model.Acquisition.PerProfit = 0.04, radio.Terms{Cost: 2, ShockScale: 0.5}
	w := solved(t, p)
	return w, everyKind(t, w.observed(t, 2, rand.New(rand.NewPCG(3, 1))), 0)
}

// eachMove visits those of a market's situations.
func eachMove(m *market, visit func(situation, channel int, c *chance, mv move)) {
	for s := range m.situations {
		for _, c := range new(menu).list(&m.shape, &m.situations[s]) {
			for _, mv := range c.moves {
				visit(s, m.channel(c.slot, mv.from, mv.to), &c, mv)
			}
		}
	}
}

func TestAtTheTrueRatesTheSimulatedGainsAreTheSolvers(t *testing.T) {
	w, m := impatient(t)
	policy, prices := exact{m, w, nil}, m.prices(&w.Model, busy[fixedCostFactor])
	g := must(m.simulateGains(t.Context(), policy, slices.Repeat([]float64{1}, len(m.situations)), 4000, 0))
	var misses, noises, gains []float64
	eachMove(m, func(s, channel int, c *chance, mv move) {
		gains = append(gains, policy.gain(&m.situations[s], c, mv))
		misses, noises = append(misses, priced(g.Mean[s][channel], prices)-gains[len(gains)-1]), append(noises, priced(g.Noise[s][channel], prices))
	})
	miss, noise := floats.Norm(misses, 2), floats.Norm(noises, 2)
	accurate := floats.Norm(misses, math.Inf(1)) <= 0.015
	gainsVary := stat.StdDev(gains, nil) >= 0.3
	noiseMatches := miss <= 1.6*noise && miss >= 0.6*noise
	if !accurate || !gainsVary || !noiseMatches {
		t.Error(misses, noise)
	}
}

// A bound changes how paths are drawn, and nothing else.
func TestRatesAboveTheirBoundsGiveTheSameValues(t *testing.T) {
	w, m := impatient(t)
	prices, at := m.prices(&w.Model, busy[fixedCostFactor]), must(w.equilibrium.At(m.state(&m.situations[0])))
	for _, part := range []float32{1, 0.3} {
		walker := must(m.newWalker(t.Context(), exact{m, w, nil}))
		for k := range walker.bounds {
			walker.bounds[k] *= part
		}
		floats.Scale(float64(part), walker.cumulative)
		n, national, local := walker.seek(0, 0, forGains), make([]float64, len(prices)), make([]float64, len(prices))
		const paths = 20_000
		for range paths {
			walker.drawTicks()
			walker.value(national, walker.start(n, 0, 0), 1.0/paths)
			walker.value(local, walker.start(n, m.owners, 1), 1.0/paths)
		}
		near(t, "an entrant's value", floats.Dot(national, prices), at.National[0].Value, 0.05)
		near(t, "a local owner's", floats.Dot(local, prices), at.Local[1].Value, 0.05)
	}
}

func TestTheGainsSlopesMatchDifferencesOfSimulations(t *testing.T) {
	calltest.Long(t)
	w, m := impatient(t)
	m.situations = m.situations[:1]
	// Away from the equilibrium, an owner's own rates matter too.
	prices, coefficients := m.prices(&w.Model, 0), []float64{-1, -0.5, 0.3, 0.4}
	walker := must(m.newWalker(t.Context(), exact{m, w, coefficients}))
	slopes, largest := walker.gainSlopes(walker.seek(0, 0, forSlopes), prices, len(coefficients), 60_000), 0.0
	for k := range coefficients {
		const h = 0.2
		var sides []gains
		for _, step := range []float64{h, -h} {
			moved := slices.Clone(coefficients)
			moved[k] += step
			sides = append(sides, must(m.simulateGains(t.Context(), exact{m, w, moved}, []float64{1}, 20_000, 0)))
		}
		eachMove(m, func(_, channel int, _ *chance, _ move) {
			want := (priced(sides[0].Mean[0][channel], prices) - priced(sides[1].Mean[0][channel], prices)) / (2 * h)
			largest = max(largest, math.Abs(want))
			near(t, "a slope", slopes[channel][k], want, 0.1)
		})
	}
	if !(largest >= 0.5) {
		t.Error("the slopes are too small to test", largest)
	}
}
