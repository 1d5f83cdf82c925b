package model_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/model"
)

func withCovariance(covariance ...[]float64) model.Autoregression {
	n := len(covariance)
	a := model.Autoregression{Covariates: make([]int, n), Intercepts: make([]float64, n), Covariance: covariance}
	for range n {
		a.Lags = append(a.Lags, make([]float64, n))
	}
	return a
}

func TestTheFactorGivesBackTheCovariance(t *testing.T) {
	// The first two covariates are in very different units, and the third has no shock.
	a := withCovariance([]float64{4e12, 3e3, 0}, []float64{3e3, 9e-6, 0}, []float64{0, 0, 0})
	factor, err := a.Factor()
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range a.Covariance {
		for j, want := range row {
			numtest.Near(t, "a covariance", floats.Dot(factor[i], factor[j]), want, 1e-12*math.Abs(want))
		}
	}
}

func TestAnImpossibleCovarianceIsRefused(t *testing.T) {
	for name, a := range map[string]model.Autoregression{
		"a ragged matrix":               withCovariance([]float64{1, 0}, []float64{1}),
		"an asymmetric matrix":          withCovariance([]float64{1, 0.5}, []float64{0.4, 1}),
		"a negative variance":           withCovariance([]float64{-1}),
		"a correlation above 1":         withCovariance([]float64{1, 1.1}, []float64{1.1, 1}),
		"a covariance with no variance": withCovariance([]float64{0, 0.1}, []float64{0.1, 1}),
	} {
		if _, err := a.Factor(); err == nil {
			t.Errorf("%s was accepted", name)
		}
	}
}

func TestTheRadiusIsTheLargestModulusOfARoot(t *testing.T) {
	// This scaled rotation has the roots 0.9 ± 1.2i, whose modulus is 1.5.
	spiral := model.Autoregression{Lags: [][]float64{{0.9, -1.2}, {1.2, 0.9}}}
	numtest.Near(t, "the radius", spiral.Radius(), 1.5, 1e-12)

	trend := model.Autoregression{Lags: [][]float64{{1 + 1e-9}}}
	if !spiral.Explodes() || trend.Explodes() {
		t.Errorf("the spiral explodes: %t; the trend explodes: %t", spiral.Explodes(), trend.Explodes())
	}
}
