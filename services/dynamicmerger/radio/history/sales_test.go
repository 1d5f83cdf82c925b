package history

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// With plain logit listeners, a coefficient of −1 and a flat price of advertising, sales give away each station's quality
// and cost. With shares s, ratings r and advertising q, and with l running over the owner's stations,
//
//	quality = log(s/s₀) − utility + q   and   cost = r·(1 − q) + s·Σ_l q_l·r_l
func TestSalesFollowFromEachStationsQualityAndCost(t *testing.T) {
	utility := []float64{-1, -0.5}
	model := &radio.Model{
		Formats: []string{"music", "talk"},
		Stage: radio.QuantityCompetition{
			Listeners:     []radio.Listener{{Weight: 1, Utility: utility, Coefficient: -1}},
			PriceScale:    2,
			FormatWeights: [][]float64{{1, 0}, {0, 1}},
			MarginalCost:  []float64{2, 3},
		},
		Synergy: radio.Synergy{Factors: []float64{1, 0.8, 0.5}, SameFormat: -0.25},
		Fringe:  radio.Fringe{Stations: []int{0, 1}, Quality: []float64{0, -0.7}, MarginalCost: []float64{0, 1.2}},
	}
	h := &History{Owners: []string{"Chain"}}
	at := Snapshot{Stations: []Station{{Owner: 0}, {Owner: local}, {Owner: 0, Format: 1}, {Owner: local}, {Owner: 0}}}
	// The chain's three stations pay half their format's cost, and its two music stations 0.25 less. The fringe is last.
	meanCost := []float64{0.75, 2, 1.5, 2, 0.75, 1.2}
	meanQuality := []float64{0, 0, 0, 0, 0, -0.7}

	shocks := Shocks{Quality: 0.2, Cost: 0.1, Shifter: 0.15}
	sales, err := h.Sales(t.Context(), model, at, shocks, stream.Numbered(1, 5))
	if err != nil || len(sales) != len(meanCost) {
		t.Fatalf("got %v and %v", sales, err)
	}
	outside := 1.0
	chainSales := 0.0
	for _, s := range sales {
		outside -= s.Rating / 100
		if s.Owner != local {
			chainSales += s.Advertising * s.Rating
		}
	}

	// The same generator gives the same draws: a station's shifter, then its quality, then its cost.
	random := stream.Numbered(1, 5)
	for j, s := range sales {
		shifter := random.NormFloat64()
		quality := meanQuality[j] + shocks.Quality*random.NormFloat64()
		cost := meanCost[j] + shocks.Cost*random.NormFloat64() + shocks.Shifter*shifter

		share := s.Rating / 100
		ownerSales := chainSales
		if s.Owner == local {
			ownerSales = s.Advertising * s.Rating
		}
		numtest.Near(t, "the shifter", s.Shifter, shifter, 0)
		numtest.Near(t, "the quality", math.Log(share/outside)-utility[s.Format]+s.Advertising, quality, 1e-10)
		numtest.Near(t, "the cost", s.Rating*(1-s.Advertising)+share*ownerSales, cost, 1e-9)
		numtest.Near(t, "the revenue", s.Revenue, 2*s.Rating*s.Advertising, 1e-10)
	}
}

func TestAMarketWithoutAdvertisingHasNoSales(t *testing.T) {
	model := &radio.Model{Stage: radio.PriceCompetition{}}
	if _, err := new(History).Sales(t.Context(), model, Snapshot{}, Shocks{}, stream.Numbered(1, 6)); err == nil {
		t.Error("a market with price competition gave sales")
	}
}
