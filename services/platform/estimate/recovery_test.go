package estimate_test

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// The synthetic panel's size, and its true parameters. Each side's quality is level + taste·x.
const (
	markets, products = 30, 4
	rows              = markets * products

	beta, alpha, rho, sigma = -1.5, 0.7, 0.4, 0.9
	level, taste            = 0.5, 0.3
)

// panel returns markets of readers and advertisers whose shares come from the oracle's demand. The advertisers' quality
// has errors of a given size, and its logarithm is linear if logQuality is set.
func panel(logQuality bool, noise float64) estimate.Spec {
	random := stream.Numbered(1, 1)
	nest := []int{0, 0, 1, 1}
	sides := []demand.Side{
		{Size: 10, Logit: &demand.Logit{PriceCoefficient: beta, NetworkCoefficient: alpha, NestingParameter: rho, Nest: nest}},
		{Size: 5, Multihoming: &demand.Multihoming{Sigma: sigma}},
	}
	spec := estimate.Spec{
		Bounds:   []int{0},
		Sides:    make([]estimate.Side, 2),
		Settings: gmm.Problem{Starts: [][]float64{nil}, MaxIterations: 100},
	}
	var x, neighbourPrice []float64
	for range markets {
		quality, price := make([]float64, 2*products), make([]float64, 2*products)
		for j := range products {
			characteristic := random.Float64()
			x = append(x, characteristic)
			quality[j] = level + taste*characteristic
			quality[products+j] = quality[j] + noise*random.NormFloat64()
			if logQuality {
				quality[products+j] = math.Exp(quality[products+j])
			}
			price[j] = 1 + random.Float64()
			price[products+j] = 0.3 + random.Float64()
		}
		neighbourPrice = append(neighbourPrice, price[1], price[0], price[3], price[2])
		start := slices.Repeat([]float64{0.1}, 2*products)
		for i, quantity := range oracle.Quantities(demand.Model{Sides: sides, Quality: quality}, price, start) {
			side := &spec.Sides[i/products]
			side.Price.Values = append(side.Price.Values, price[i])
			side.Quantity = append(side.Quantity, quantity)
			side.Share = append(side.Share, quantity/sides[i/products].Size)
		}
		spec.Bounds = append(spec.Bounds, len(x))
	}

	// Prices were drawn independently of the errors, so they can serve as instruments.
	readers, advertisers := &spec.Sides[0], &spec.Sides[1]
	characteristics := []gmm.Column{{Name: "constant", Values: slices.Repeat([]float64{1}, rows)}, {Name: "x", Values: x}}
	advertisingCost := gmm.Column{Name: "advertising cost", Values: advertisers.Price.Values}
	readers.Price.Name = "price"
	readers.Nest = slices.Repeat(nest, markets)
	readers.Characteristics = characteristics
	readers.Instruments = []gmm.Column{
		{Name: "cost", Values: readers.Price.Values},
		{Name: "neighbour's cost", Values: neighbourPrice},
		advertisingCost,
	}
	advertisers.Multihoming = &estimate.Multihoming{LogQuality: logQuality}
	advertisers.Characteristics = characteristics
	advertisers.Instruments = []gmm.Column{advertisingCost}
	return spec
}

func fit(t *testing.T, spec estimate.Spec) *estimate.Result {
	t.Helper()
	r, err := spec.Estimate(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func parameter(t *testing.T, r *estimate.Result, side int, name string) gmm.Parameter {
	t.Helper()
	at := slices.IndexFunc(r.Parameters, func(p gmm.Parameter) bool { return p.Equation == side && p.Name == name })
	if at < 0 {
		t.Fatalf("side %d has no %s among %+v", side, name, r.Parameters)
	}
	return r.Parameters[at]
}

func TestDataWithoutErrorsGiveBackTheirParameters(t *testing.T) {
	leastSquares := panel(true, 0)
	leastSquares.OLS = true
	truth := []map[string]float64{
		{"price": beta, estimate.Network: alpha, estimate.Nesting: rho, "constant": level, "x": taste},
		{estimate.Sigma: sigma, "constant": level, "x": taste},
	}
	for name, spec := range map[string]estimate.Spec{
		"quality in levels":     panel(false, 0),
		"quality in logarithms": panel(true, 0),
		"least squares":         leastSquares,
	} {
		t.Run(name, func(t *testing.T) {
			r := fit(t, spec)
			for side, parameters := range truth {
				for name, want := range parameters {
					numtest.Near(t, name, parameter(t, r, side, name).Value, want, 1e-6)
				}
			}
			readers, advertisers := spec.Sides[0], spec.Sides[1]
			for j, x := range readers.Characteristics[1].Values {
				quality := level + taste*x
				utility := quality + beta*readers.Price.Values[j] + alpha*advertisers.Share[j]
				numtest.Near(t, "readers' mean utility", r.MeanUtilities[0][j], utility, 1e-6)
				numtest.Near(t, "advertisers' quality", r.MeanUtilities[1][j], quality, 1e-6)
			}
		})
	}
}

// The advertisers' equation is exactly identified, so its covariance is G⁻¹·S·G⁻ᵀ, with G the derivatives of the
// moments Z′e and S the sum of e²·z·z′. The test works that out in the original units, with no geometric mean.
func TestStandardErrorsInLevelsAreThoseOfTheUnscaledEquation(t *testing.T) {
	spec := panel(false, 0.05)
	r := fit(t, spec)
	got := []gmm.Parameter{parameter(t, r, 1, estimate.Sigma), parameter(t, r, 1, "constant"), parameter(t, r, 1, "x")}

	readers, advertisers := spec.Sides[0], spec.Sides[1]
	slopes, spread := mat.NewDense(3, 3, nil), mat.NewDense(3, 3, nil)
	for j, x := range advertisers.Characteristics[1].Values {
		index := distuv.UnitNormal.Quantile(advertisers.Share[j])
		quality := advertisers.Price.Values[j] / readers.Quantity[j] * math.Exp(got[0].Value*index)
		residual := quality - got[1].Value - got[2].Value*x
		numtest.Near(t, "residual", r.Residuals[1][j], residual, 1e-10)

		instruments := mat.NewVecDense(3, []float64{advertisers.Price.Values[j], 1, x})
		slopes.RankOne(slopes, 1, instruments, mat.NewVecDense(3, []float64{quality * index, -1, -x}))
		spread.RankOne(spread, residual*residual, instruments, instruments)
	}
	var inverse, covariance mat.Dense
	if err := inverse.Inverse(slopes); err != nil {
		t.Fatal(err)
	}
	covariance.Product(&inverse, spread, inverse.T())
	for k, p := range got {
		numtest.Near(t, "standard error of "+p.Name, p.StandardError, math.Sqrt(covariance.At(k, k)), 1e-7)
	}
}

func TestEffectsThatAbsorbEveryNestAreRefused(t *testing.T) {
	market := make([]int, rows)
	for j := range market {
		market[j] = j / products
	}
	spec := panel(true, 0.05)
	spec.Sides[0].Effects = regression.Effects{market}
	spec.Sides[0].Characteristics = spec.Sides[0].Characteristics[1:]

	// With two nests in a market, the effects of markets leave each nest's share to vary.
	numtest.Near(t, "nesting parameter", parameter(t, fit(t, spec), 0, estimate.Nesting).Value, rho, 1e-6)

	spec.Sides[0].Nest = make([]int, rows)
	_, err := spec.Estimate(t.Context())
	var flaw *gmm.Flaw
	if !errors.As(err, &flaw) || flaw.Part != "effects" {
		t.Errorf("with one nest in a market, got %v", err)
	}
}
