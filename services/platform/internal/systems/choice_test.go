package systems

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// A rise of ln 2 in price halves the first product's odds, so the odds 2:3:5 become 1:3:5.
func TestLogitSharesMoveWithTheOdds(t *testing.T) {
	logit := Parameters{Family: Logit, Values: map[string]float64{PriceCoefficient: -1}}
	fitted, err := New([]Parameters{logit}, []Setting{{Size: 90}}).Fit(t.Context(), []float64{1, 1}, []float64{0.2, 0.3})
	if err != nil {
		t.Fatal(err)
	}
	dearer, err := fitted.At(t.Context(), []float64{1 + math.Ln2, 1})
	if err != nil {
		t.Fatal(err)
	}
	numtest.Near(t, "the first quantity", dearer.Sales().Quantity[0], 10, 1e-12)
	numtest.Near(t, "the second product alone", fitted.Keep([]int{1}).Sales().Share[0], 3.0/8, 1e-12)
}

// The two agents' price coefficients are −2 + 0.5·(−1) and −2 + 0.5·3.
func TestRandomCoefficientsKeepEachAgentsPriceCoefficient(t *testing.T) {
	settings := []Setting{{Size: 1, Agents: &Agents{
		Market:   mixedlogit.Market{Weights: []float64{0.5, 0.5}, Traits: [][]float64{{-1, 3}}, Characteristics: [][]float64{{7}}},
		Mixing:   &Mixing{Parameters: []mixedlogit.Parameter{{}}, Positions: []int{0}},
		Products: 1,
	}}}
	p := Parameters{
		Family: RandomCoefficients,
		Values: map[string]float64{PriceCoefficient: -2},
		Tastes: []Taste{{Name: "price:income", Value: 0.5}},
	}
	logit := NewChoice([]Parameters{p}, settings)[0].Logit
	numtest.Near(t, "the first coefficient", logit.PriceCoefficient*logit.Tastes.Sensitivities[0], -2.5, 1e-12)
	numtest.Near(t, "the second coefficient", logit.PriceCoefficient*logit.Tastes.Sensitivities[1], -0.5, 1e-12)
	numtest.Near(t, "the utilities that do not move with price", floats.Norm(logit.Tastes.Utilities, 1), 0, 0)
	if NewChoice([]Parameters{p.With("price:income", 2)}, settings).SlopesDown() || p.Tastes[0].Value != 0.5 {
		t.Error("a mean coefficient of 0 slopes down, or With changed the original")
	}
}

func TestOnlyAnEstimateCanBeReplaced(t *testing.T) {
	p := Parameters{Family: Multihoming, Values: map[string]float64{Sigma: 1, Mu: 3}}
	changed := p.With(Sigma, 21).With(Mu, 4)
	if changed.Values[Mu] != 3 || changed.OutOfRange() != Sigma || p.OutOfRange() != "" {
		t.Error(p.Values, changed.Values)
	}
}

// A Gauss–Hermite rule of n nodes is exact for powers below 2n. The fourth moment of a standard normal is 3.
func TestBuiltDrawsAreStandardNormal(t *testing.T) {
	for tolerance, draws := range map[float64]Draws{1e-12: {Traits: 2, Quadrature: true}, 0.1: {Traits: 2, Count: 5000}} {
		traits, weights := draws.Build("north", 1)
		moment := 0.0
		for k, weight := range weights {
			moment += weight * math.Pow(traits[1][k], 4)
		}
		numtest.Near(t, "the number of draws", float64(len(weights)), draws.PerAgent(1), 0)
		numtest.Near(t, "the fourth moment", moment, 3, tolerance)
	}
}
