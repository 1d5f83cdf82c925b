package breakeven

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

const (
	readers, advertisers = 1000, 50
	trueSigma            = 0.5
	periods              = 6
)

// monopoly returns the search for one magazine whose data fit the model exactly at the true size. Its readers have a
// price coefficient of −2, and are indifferent to advertising.
func monopoly() Search {
	random := stream.Numbered(1, 1)
	constant := []gmm.Column{{Name: "constant", Values: slices.Repeat([]float64{1}, periods)}}
	sides := []estimate.Side{
		{Price: gmm.Column{Name: "cover"}, Characteristics: constant},
		{Price: gmm.Column{Name: "rate"}, Characteristics: constant, Multihoming: &estimate.Multihoming{LogQuality: true}},
	}
	s := Search{
		Spec: estimate.Spec{Bounds: []int{0}, Sides: sides, OLS: true},
		Blank: []systems.Parameters{
			{Family: systems.Logit, Values: map[string]float64{}},
			{Family: systems.Multihoming, Values: map[string]float64{}},
		},
		Side:           1,
		Firms:          1,
		DiscountFactor: 0.5,
		Lowest:         advertisers,
		Step:           1,
		Count:          3,
	}
	for period := range periods {
		cover := 1 + random.Float64()
		share := []float64{1 / (1 + math.Exp(2*cover-3)), 0.2 + 0.3*random.Float64()}
		quantity := []float64{readers * share[0], advertisers * share[1]}
		price := []float64{cover, 0.01 * quantity[0] * math.Exp(-trueSigma*distuv.UnitNormal.Quantile(share[1]))}
		for k := range sides {
			sides[k].Price.Values = append(sides[k].Price.Values, price[k])
			sides[k].Share = append(sides[k].Share, share[k])
			sides[k].Quantity = append(sides[k].Quantity, quantity[k])
		}
		s.Spec.Bounds = append(s.Spec.Bounds, period+1)
		s.Markets = append(s.Markets, Market{
			Time:      float64(2000 + period),
			Sales:     market.Sales{Price: price, Quantity: quantity, Share: share},
			Settings:  []systems.Setting{{Size: readers}, {}},
			Firm:      []int{0},
			Ownership: market.Ownership{Firm: []int{0}},
		})
	}
	return s
}

// With v = Φ⁻¹(share), the markup on advertising is rate·σ·Φ(v)/φ(v). Each reader adds rate·pages/readers to the profit
// on advertising, so the markup on readers is that of plain logit less this amount.
func TestThePresentValueIsThatOfTheClosedFormMarkups(t *testing.T) {
	s := monopoly()
	want := 0.0
	for period, m := range s.Markets {
		density := distuv.UnitNormal.Prob(distuv.UnitNormal.Quantile(m.Share[1]))
		onPages := m.Price[1] * trueSigma * m.Share[1] / density
		onReaders := 1/(2*(1-m.Share[0])) - m.Price[1]*m.Quantity[1]/m.Quantity[0]
		want += math.Pow(0.5, float64(period)) * (onReaders*m.Quantity[0] + onPages*m.Quantity[1])
	}
	trials, found, err := s.Run(t.Context())
	if err != nil || !found || len(trials) != 1 {
		t.Fatal(trials, found, err)
	}
	if got := trials[0]; !(math.Abs(got.Sigma-trueSigma) < 1e-9 && math.Abs(got.PresentValues[0]-want) < 1e-6) {
		t.Errorf("got %+v, want a present value of %v", got, want)
	}
}

func TestASearchThatNeverBreaksEvenTriesEverySize(t *testing.T) {
	s := monopoly()
	s.LossMakingFirms = -1
	s.Count = sizesAtOnce + 1
	trials, found, err := s.Run(t.Context())
	if err != nil || found || len(trials) != s.Count || trials[sizesAtOnce].Size != advertisers+sizesAtOnce {
		t.Error(trials, found, err)
	}
}
