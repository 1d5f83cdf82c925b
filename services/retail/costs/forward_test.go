package costs

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// oneState returns a simulator, and a deviation of the first firm from one market's stores.
func oneState(t *testing.T, firms []model.Firm, stores []float64, spec Spec) (*simulator, deviation) {
	t.Helper()
	var rows []panel.Row
	tracks := policy.Tracks{nil}
	for k, f := range firms {
		rows = append(rows, panel.Row{Market: "m", Firm: f.Name, Stores: stores[k]}, panel.Row{Market: "m", Firm: f.Name, Period: 1, Stores: stores[k]})
		tracks[0] = append(tracks[0], make([]policy.Moment, 2))
	}
	data, err := panel.New(rows, nil)
	if err != nil {
		t.Fatal(err)
	}
	s, err := newSimulator(Game{Panel: data, Firms: firms, Effects: []float64{0}, Tracks: tracks}, spec)
	if err != nil {
		t.Fatal(err)
	}
	return s, deviation{Observation: slices.Collect(data.Observations())[0], cutoff: 1, shock: 0.4}
}

// The oracle evaluates the same policies exactly, by iterating on the values of all pairs of counts.
func TestSimulatedGainsMatchExactValues(t *testing.T) {
	const size, discount = 14, 0.8
	firm := model.Firm{
		Actions: []int{-1, 0, 1}, Cutoffs: []float64{-2, -0.5}, ExitBarrier: 0.5,
		Index:   []term.Coefficient{{Term: term.Of(term.OwnStores), Value: -0.6}, {Term: term.Of(term.RivalStores), Value: -0.3}},
		Revenue: &model.Revenue{Margin: 0.5, Mean: []term.Coefficient{{Value: 1}, {Term: term.Of(term.Stores, term.Rivals), Value: -0.2}}},
	}
	// bounds returns the shocks between which a firm takes an action.
	bounds := func(own, rival, action int) (float64, float64) {
		index, barrier := -0.6*float64(own)-0.3*float64(rival), 0.0
		if own == 1 {
			barrier = 0.5
		}
		edges := []float64{math.Inf(-1), -2 - barrier - index, -0.5 - index, math.Inf(1)}
		return edges[action], edges[action+1]
	}
	var values [size][size][5]float64
	// worth returns entry, opened, closed, shock and margin·revenue, now and later, after an action.
	worth := func(own, rival, action int, shock float64) (w [5]float64) {
		n := max(0, min(size-1, own+action-1))
		for reply := range 3 {
			low, high := bounds(rival, own, reply)
			r := max(0, min(size-1, rival+reply-1))
			flow := [5]float64{float64(min(n, 1) * (1 - min(own, 1))), float64(max(n-own, 0)), float64(max(own-n, 0)), -shock * float64(n-own), 0.5 * (float64(min(n, 1)) - 0.2*float64(n*r))}
			floats.AddScaled(flow[:], discount, values[n][r][:])
			floats.AddScaled(w[:], distuv.UnitNormal.CDF(high)-distuv.UnitNormal.CDF(low), flow[:])
		}
		return w
	}
	for range 100 {
		for at := range size * size {
			var value [5]float64
			for action := range 3 {
				low, high := bounds(at/size, at%size, action)
				if chance := distuv.UnitNormal.CDF(high) - distuv.UnitNormal.CDF(low); chance > 0 {
					w := worth(at/size, at%size, action, (distuv.UnitNormal.Prob(low)-distuv.UnitNormal.Prob(high))/chance)
					floats.AddScaled(value[:], chance, w[:])
				}
			}
			values[at/size][at%size] = value
		}
	}
	firms := []model.Firm{firm, firm}
	firms[0].Name, firms[1].Name = "a", "b"
	s, d := oneState(t, firms, []float64{0, 2}, Spec{Terms: Terms(nil, false, false), Discount: discount, Paths: 60_000, Horizon: 40})
	got, err := s.gains(t.Context(), d, 1)
	if err != nil {
		t.Fatal(err)
	}
	high, low := worth(0, 2, 2, d.shock), worth(0, 2, 1, d.shock)
	for j, name := range []string{"entry", "opened", "closed", "shock", "revenue"} {
		// No path's difference has a standard deviation above 1.
		numtest.Near(t, name, got[j], high[j]-low[j], 4/math.Sqrt(60_000))
	}
}

// A store raises Z by β for ever, and a store that stays is one that was opened and not closed. So over any
// horizon, Σρᵗ·Z moves by ρβ/((1−ρ)(1−ρδ)) times Σρᵗ·(opened − closed).
func TestThePapersEfficiencyCostIsCollinearWithOpeningAndClosing(t *testing.T) {
	firm := model.Firm{
		Name: "a", Actions: []int{-2, 0, 3}, Cutoffs: []float64{-1, 0.5}, Index: []term.Coefficient{{Term: term.Of(term.OwnStores), Value: -0.3}},
		Efficiency: &model.Efficiency{Retention: 0.6, SizeSpillover: 0.05, ShockSD: 0.5},
	}
	terms := []term.Term{term.Of(term.Opened), term.Of(term.Closed), term.Of(term.Efficiency)}
	s, d := oneState(t, []model.Firm{firm}, []float64{4}, Spec{Terms: terms, Discount: 0.9, Paths: 10, Horizon: 6})
	got, err := s.gains(t.Context(), d, 1)
	if err != nil || !(math.Abs(got[0]-got[1]) > 0) {
		t.Fatal(got, err)
	}
	numtest.Near(t, "efficiency", got[2], 0.9*0.05/(0.1*(1-0.9*0.6))*(got[0]-got[1]), 1e-12)
}
