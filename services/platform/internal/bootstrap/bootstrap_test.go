package bootstrap

import (
	"context"
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

const draws = 20_000

// sum draws a price and a network coefficient with a covariance, and has their sum as its one effect.
func sum(t *testing.T, price float64, covariance []float64) Draws {
	t.Helper()
	sides := []systems.Parameters{{Family: systems.Logit, Values: map[string]float64{systems.PriceCoefficient: price}}}
	estimates := []Estimate{{Name: systems.PriceCoefficient}, {Name: systems.NetworkCoefficient}}
	sampler, definite := NewSampler(sides, estimates, mat.NewSymDense(2, covariance))
	if !definite {
		return nil
	}
	all, err := sampler.Run(t.Context(), 1, draws, func(_ context.Context, sides []systems.Parameters) ([]float64, error) {
		return []float64{sides[0].Values[systems.PriceCoefficient] + sides[0].Values[systems.NetworkCoefficient]}, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}

// The sum has the variance 1 + 2 + 2·0.5 = 4. A 2.5% quantile of 20,000 draws has a standard error of 0.04.
func TestALinearEffectGetsItsNormalInterval(t *testing.T) {
	got := sum(t, -10, []float64{1, 0.5, 0.5, 2}).Interval(0, 0.95)
	if !(math.Abs(got.Lower-(-10-2*1.96)) < 0.15 && math.Abs(got.Upper-(-10+2*1.96)) < 0.15) || got.Draws != draws {
		t.Errorf("%+v", got)
	}
}

// A price coefficient one standard error below 0 is negative in 84.1% of the draws.
func TestDrawsThatAreNoDemandSystemAreLeftOut(t *testing.T) {
	got := sum(t, -1, []float64{1, 0, 0, 1}).Interval(0, 0.95)
	if !(math.Abs(float64(got.Draws)/draws-0.841) < 0.01) {
		t.Errorf("%+v", got)
	}
}

func TestAnIntervalNeedsACovarianceAndTwoDraws(t *testing.T) {
	if sum(t, -1, []float64{1, 2, 2, 1}) != nil {
		t.Error("a correlation of 2 was accepted")
	}
	if got := (Draws{nil, {math.NaN()}, {1}}).Interval(0, 0.95); !math.IsNaN(got.Lower) || got.Draws != 1 {
		t.Errorf("%+v", got)
	}
}
