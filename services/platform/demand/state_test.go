package demand_test

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

func TestRecoveredQualitiesSolveThePapersEquations(t *testing.T) {
	for name, s := range oracle.Markets(5, 1) {
		if got := oracle.Demand(s.Model, s.Price, s.Share); !floats.EqualApprox(got, s.Share, 1e-13) {
			t.Errorf("%s: demand %v, observed %v", name, got, s.Share)
		}
		index := oracle.Shift(s.Index, 1, 0.4)
		moved := s.Model.At(index)
		if got := oracle.Demand(s.Model, moved.Price, moved.Share); !floats.EqualApprox(got, moved.Share, 1e-13) {
			t.Errorf("%s: at other indices, demand %v, shares %v", name, got, moved.Share)
		}
	}
}

func TestLogitSurplusFallsWithPriceByTheQuantity(t *testing.T) {
	s := oracle.Markets(5, 2)["nested logit"]
	const step = 1e-5
	for j := range s.Price {
		up, down := s.Model.At(oracle.Shift(s.Index, j, step)), s.Model.At(oracle.Shift(s.Index, j, -step))
		near(t, "Roy's identity", (up.Surplus(0)-down.Surplus(0))/(up.Price[j]-down.Price[j]), -s.Quantity[j], 1e-8)
	}
	near(t, "closed form", s.Surplus(0), -100*math.Log(1-floats.Sum(s.Share))/1.5, 1e-13)
}

func TestMultihomingSurplusIsTheIntegralOverTypes(t *testing.T) {
	s := oracle.Markets(3, 3)["bottleneck"]
	h, want := s.Model.Sides[1].Multihoming, 0.0
	for j := range 3 {
		reach, price := s.Model.Quality[3+j]*s.Quantity[j], s.Price[3+j]
		gain := func(z float64) float64 { return (math.Exp(h.Mu+h.Sigma*z)*reach - price) * distuv.UnitNormal.Prob(z) }
		want += 20 * quad.Fixed(gain, (math.Log(price/reach)-h.Mu)/h.Sigma, 12, 200, nil, 0)
	}
	near(t, "surplus", s.Surplus(1), want, 1e-11)
}

func TestInvertRefusesImpossibleMarkets(t *testing.T) {
	single := func(beta, rho float64) demand.Side {
		return demand.Side{Size: 1, Logit: &demand.Logit{PriceCoefficient: beta, NestingParameter: rho}}
	}
	multi := demand.Side{Size: 1, Multihoming: &demand.Multihoming{Sigma: 1}}
	for want, c := range map[string]struct {
		sides        []demand.Side
		price, share []float64
	}{
		"one or two sides":        {nil, []float64{1}, []float64{0.1}},
		"must be negative":        {[]demand.Side{single(1, 0)}, []float64{1}, []float64{0.1}},
		"[0, 1)":                  {[]demand.Side{single(-1, 1)}, []float64{1}, []float64{0.1}},
		"below 1":                 {[]demand.Side{single(-1, 0)}, []float64{1, 1}, []float64{0.5, 0.5}},
		"positive share":          {[]demand.Side{single(-1, 0)}, []float64{1}, []float64{0}},
		"logit demand":            {[]demand.Side{multi, multi}, []float64{1, 1}, []float64{0.1, 0.1}},
		"prices must be positive": {[]demand.Side{single(-1, 0), multi}, []float64{1, 0}, []float64{0.1, 0.1}},
	} {
		if _, err := demand.Invert(t.Context(), c.sides, c.price, c.share); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}
