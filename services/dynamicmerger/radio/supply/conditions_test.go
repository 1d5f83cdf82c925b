package supply

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

var near = numtest.Near

// plainRatings returns the stations' ratings at their advertising, by the mixed logit formula.
func plainRatings(stations []Station, meanUtility []float64, listeners []radio.Listener) []float64 {
	ratings := make([]float64, len(stations))
	for _, l := range listeners {
		pull := make([]float64, len(stations))
		total := 1.0
		for j, s := range stations {
			pull[j] = math.Exp(meanUtility[j] + l.Utility[s.Format] + l.Coefficient*s.Advertising)
			total += pull[j]
		}
		for j := range ratings {
			ratings[j] += 100 * l.Weight * pull[j] / total
		}
	}
	return ratings
}

// A condition's left side is the derivative of the owner's revenue Σ r·(1 + slope·v)·q in the station's advertising.
func TestAConditionMatchesFiniteDifferencesOfItsOwnersRevenue(t *testing.T) {
	listeners := []radio.Listener{
		{Weight: 0.3, Utility: []float64{1, -0.5}, Coefficient: -0.6},
		{Weight: 0.7, Utility: []float64{-0.4, 0.3}, Coefficient: -1.3},
	}
	weights := [][]float64{{0.7, 0.3}, {0.1, 0.9}}
	meanUtility := []float64{-1, -1.5, -0.7, -2}
	stations := []Station{
		{Owner: 7, Format: 0, Advertising: 0.8},
		{Owner: 3, Format: 1, Advertising: 1.1},
		{Owner: 7, Format: 1, Advertising: 0.5},
		{Owner: 7, Format: 0, Advertising: 1.4},
	}
	for j, rating := range plainRatings(stations, meanUtility, listeners) {
		stations[j].Rating = rating
	}
	conditions, err := (&Period{Stations: stations}).conditions(t.Context(), listeners, weights)
	if err != nil {
		t.Fatal(err)
	}

	// revenue is that of station j's owner, after a change in j's advertising.
	revenue := func(j int, change, slope float64) float64 {
		moved := slices.Clone(stations)
		moved[j].Advertising += change
		total := 0.0
		for l, rating := range plainRatings(moved, meanUtility, listeners) {
			if moved[l].Owner != moved[j].Owner {
				continue
			}
			price := 1.0
			for _, other := range moved {
				price += slope * weights[moved[l].Format][other.Format] * other.Advertising
			}
			total += rating * price * moved[l].Advertising
		}
		return total
	}
	const h = 1e-5
	for j, c := range conditions {
		near(t, "a mean utility", c.utility, meanUtility[j], 1e-9)
		for _, slope := range []float64{0, -0.2} {
			want := (revenue(j, h, slope) - revenue(j, -h, slope)) / (2 * h)
			near(t, "a marginal revenue", c.direct+slope*c.throughPrices, want, 1e-7)
		}
	}
}

// Two equal types choose format 0 with probabilities 0.75 and 0.25, which are then also r(a|0). So
// ω[0][0] = (0.75³ + 0.25³)/(0.75² + 0.25²) = 0.7.
func TestFormatWeightsMatchAWorkedExample(t *testing.T) {
	weights := FormatWeights([]Advertiser{
		{Weight: 0.5, Formats: []float64{0.75, 0.25, 0}},
		{Weight: 0.5, Formats: []float64{0.25, 0.75, 0}},
	})
	for f, row := range [][]float64{{0.7, 0.3, 0}, {0.3, 0.7, 0}} {
		for g, want := range row {
			near(t, "a weight", weights[f][g], want, 1e-15)
		}
	}
	if !math.IsNaN(weights[2][0]) {
		t.Errorf("a format that no type chooses has the weights %v", weights[2])
	}
}
