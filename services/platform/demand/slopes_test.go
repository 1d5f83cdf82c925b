package demand_test

import (
	"fmt"
	"math/cmplx"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

func jacobian(f func(x []float64) []float64, at []float64) *mat.Dense {
	j := mat.NewDense(len(at), len(at), nil)
	fd.Jacobian(j, func(y, x []float64) { copy(y, f(x)) }, at, &fd.JacobianSettings{Formula: fd.Central, Step: 1e-6})
	return j
}

func byShares(s *demand.State) *mat.Dense {
	return jacobian(func(share []float64) []float64 { return oracle.Demand(s.Model, s.Price, share) }, s.Share)
}

func TestSlopesMatchFiniteDifferencesOfTheSettledShares(t *testing.T) {
	const n = 4
	for name, s := range oracle.Markets(n, 4) {
		slopes, err := s.Slopes()
		if err != nil {
			t.Fatal(err)
		}
		want := jacobian(func(price []float64) []float64 { return oracle.Quantities(s.Model, price, s.Share) }, s.Price)
		lost := slopes.OutsideDiversions()
		for i := range s.Price {
			column := mat.Col(nil, i, want)
			for k, slope := range column {
				near(t, fmt.Sprint(name, " slope ", k, i), slopes.At(k, i), slope, 1e-6)
				near(t, name+" elasticity", slopes.Elasticity(k, i), slope*s.Price[i]/s.Quantity[k], 1e-6)
				near(t, name+" diversion", slopes.Diversion(k, i), -slope/column[i], 1e-6)
			}
			near(t, name+" outside diversion", lost[i], floats.Sum(column[i/n*n:][:n])/column[i], 1e-6)
		}
	}
}

func TestDirectSlopesAreEquation12(t *testing.T) {
	for name, s := range oracle.Markets(4, 5) {
		own := jacobian(func(price []float64) []float64 { return oracle.Demand(s.Model, price, s.Share) }, s.Price)
		var across mat.Dense
		across.Mul(byShares(s), own)
		direct := s.DirectSlopes()
		for i := range s.Price {
			for k := range s.Price {
				near(t, name, direct.At(k, i), s.Model.Sides[k/4].Size*(own.At(k, i)+across.At(k, i)), 1e-6)
			}
		}
	}
}

func TestFeedbackMatchesTheJacobianOfTheAllocationEquations(t *testing.T) {
	for name, s := range oracle.Markets(4, 6) {
		got, err := s.Feedback()
		if err != nil {
			t.Fatal(err)
		}
		step := byShares(s)
		var (
			eigen     mat.Eigen
			symmetric mat.EigenSym
			sum       mat.Dense
		)
		sum.Add(step, step.T())
		eigen.Factorize(step, mat.EigenNone)
		symmetric.Factorize(mat.NewSymDense(len(s.Share), sum.RawMatrix().Data), false)
		radius := 0.0
		for _, value := range eigen.Values(nil) {
			radius = max(radius, cmplx.Abs(value*value))
		}
		near(t, name+" spectral radius", got.SpectralRadius, radius, 1e-7)
		// The Jacobian is step − I, so it is negative quasi-definite when this is below 1.
		near(t, name+" Gale–Nikaido", got.GaleNikaidoNorm, floats.Max(symmetric.Values(nil))/2, 1e-7)
	}
}
