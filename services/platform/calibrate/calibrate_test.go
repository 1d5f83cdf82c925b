package calibrate_test

import (
	"context"
	"errors"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/platform/calibrate"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

func solve(t *testing.T, m merger.Market, unknowns ...calibrate.Unknown) *calibrate.Result {
	t.Helper()
	r, err := calibrate.Problem{Markets: []merger.Market{m}, Unknowns: unknowns}.Solve(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	if !r.Converged {
		t.Fatalf("the search did not converge: %+v", r)
	}
	return r
}

// threeFirms is a one-sided market of single-product firms, with some known costs.
func threeFirms(cost map[int]float64) merger.Market {
	return merger.Market{
		Sides:     []demand.Side{{Size: 1, Logit: &demand.Logit{PriceCoefficient: -1}}},
		Price:     []float64{10, 8, 12},
		Share:     []float64{0.2, 0.1, 0.3},
		Ownership: pricing.Ownership{Firm: []int{0, 1, 2}},
		Cost:      cost,
	}
}

var (
	priceCoefficient = calibrate.Unknown{Kind: calibrate.PriceCoefficient}
	nestingParameter = calibrate.Unknown{Kind: calibrate.NestingParameter}
)

// A single-product logit firm's markup is 1/(|β|·(1 − s)), so a markup of 2.5 at a share of 0.2 needs β = −0.5.
func TestOneMarginGivesTheLogitPriceCoefficient(t *testing.T) {
	m := threeFirms(map[int]float64{0: 7.5})
	r := solve(t, m, priceCoefficient)
	numtest.Near(t, "price coefficient", r.Values[0], -0.5, 1e-7)
	numtest.Near(t, "the market's own price coefficient", m.Sides[0].Logit.PriceCoefficient, -1, 0)
	if len(r.Others) > 0 {
		t.Errorf("the only solution is said to have rivals: %v", r.Others)
	}
}

// The model's margins are x/|β| with x = 1/(p·(1 − s)), so the best 1/|β| is the regression of the known margins on x.
func TestMarginsThatDisagreeAreFittedByLeastSquares(t *testing.T) {
	r := solve(t, threeFirms(map[int]float64{0: 7.5, 2: 6}), priceCoefficient)
	known := []float64{0.25, 0.5}
	x := []float64{1 / (10 * 0.8), 1 / (12 * 0.7)}
	slope := (x[0]*known[0] + x[1]*known[1]) / (x[0]*x[0] + x[1]*x[1])
	numtest.Near(t, "price coefficient", r.Values[0], -1/slope, 1e-6)
	for k, element := range []int{0, 2} {
		numtest.Near(t, "element", float64(r.Margins[k].Element), float64(element), 0)
		numtest.Near(t, "known margin", r.Margins[k].Known, known[k], 1e-15)
		numtest.Near(t, "model's margin", r.Margins[k].Model, slope*x[k], 1e-6)
	}
}

// A single-product nested-logit firm's markup is (1 − ρ)/(|β|·(1 − ρ·s_within − (1 − ρ)·s)).
func TestTwoMarginsGiveTheNestingParameterToo(t *testing.T) {
	const beta, rho, inside = -0.4, 0.6, 0.6
	m := threeFirms(map[int]float64{})
	for _, j := range []int{1, 2} {
		share := m.Share[j]
		m.Cost[j] = m.Price[j] - (1-rho)/(-beta*(1-rho*share/inside-(1-rho)*share))
	}
	r := solve(t, m, priceCoefficient, nestingParameter)
	numtest.Near(t, "price coefficient", r.Values[0], beta, 1e-6)
	numtest.Near(t, "nesting parameter", r.Values[1], rho, 1e-6)
}

// monopolyCosts solves a platform's two first-order conditions by Cramer's rule, with finite differences of the
// oracle's demand for the slopes.
func monopolyCosts(s *demand.State) map[int]float64 {
	const step = 1e-5
	var slope [2][2]float64 // slope[i][k] is ∂q_k/∂pᵢ.
	for i := range slope {
		up := oracle.Quantities(s.Model, oracle.Shift(s.Price, i, step), s.Share)
		down := oracle.Quantities(s.Model, oracle.Shift(s.Price, i, -step), s.Share)
		for k := range slope[i] {
			slope[i][k] = (up[k] - down[k]) / (2 * step)
		}
	}
	determinant := slope[0][0]*slope[1][1] - slope[0][1]*slope[1][0]
	return map[int]float64{
		0: s.Price[0] + (s.Quantity[0]*slope[1][1]-s.Quantity[1]*slope[0][1])/determinant,
		1: s.Price[1] + (s.Quantity[1]*slope[0][0]-s.Quantity[0]*slope[1][0])/determinant,
	}
}

// The readers' margin gives their price coefficient, and the advertisers' margin gives one more parameter.
func TestAPlatformsTwoMarginsGiveBackTwoParameters(t *testing.T) {
	s := oracle.Markets(1, 1)["bottleneck"]
	readers, advertisers := s.Model.Sides[0].Logit, s.Model.Sides[1].Multihoming
	m := merger.Market{
		Sides:     s.Model.Sides,
		Price:     s.Price,
		Share:     s.Share,
		Ownership: pricing.Ownership{Firm: []int{0}},
		Cost:      monopolyCosts(s),
	}
	for second, want := range map[calibrate.Unknown]float64{
		{Side: 0, Kind: calibrate.NetworkCoefficient}: readers.NetworkCoefficient,
		{Side: 1, Kind: calibrate.Sigma}:              advertisers.Sigma,
	} {
		r := solve(t, m, priceCoefficient, second)
		numtest.Near(t, "price coefficient", r.Values[0], readers.PriceCoefficient, 1e-5)
		numtest.Near(t, "second unknown", r.Values[1], want, 1e-5)
	}
}

func TestOneMarginCannotDetermineASecondUnknown(t *testing.T) {
	p := calibrate.Problem{
		Markets:  []merger.Market{threeFirms(map[int]float64{0: 7.5})},
		Unknowns: []calibrate.Unknown{priceCoefficient, nestingParameter},
	}
	if _, err := p.Solve(t.Context()); !errors.Is(err, calibrate.UndeterminedError(1)) {
		t.Errorf("got %v", err)
	}
}

func TestImpossibleSharesGiveNoMargins(t *testing.T) {
	m := threeFirms(map[int]float64{0: 7.5})
	m.Share = []float64{0.5, 0.4, 0.3}
	p := calibrate.Problem{Markets: []merger.Market{m}, Unknowns: []calibrate.Unknown{priceCoefficient}}
	if _, err := p.Solve(t.Context()); !errors.Is(err, leastsquares.ErrUndefined) {
		t.Errorf("got %v", err)
	}
}

func TestSolveStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	p := calibrate.Problem{
		Markets:  []merger.Market{threeFirms(map[int]float64{0: 7.5})},
		Unknowns: []calibrate.Unknown{priceCoefficient},
	}
	if _, err := p.Solve(ctx); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
