package demand

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"
)

// Feedback measures the loop between two sides at one state. Write A and B for the derivatives of
// each side's demand by the other side's shares, at fixed prices.
type Feedback struct {
	// SpectralRadius is that of A·B: the factor by which a disturbance shrinks, in the end, on each
	// trip round the loop. The allocation is stable if it is below 1.
	SpectralRadius float64
	// GaleNikaidoNorm is the spectral norm of (A + B′)/2. The Jacobian of the allocation equations is
	// negative quasi-definite at this state exactly if it is below 1.
	GaleNikaidoNorm float64
}

// Feedback returns the zero value for one side, and [ErrSingular] if A or B is not finite.
func (s *State) Feedback() (Feedback, error) {
	if len(s.Model.Sides) == 1 || s.Model.Products() == 0 {
		return Feedback{}, nil
	}
	loop, mean := s.roundTrip(0), s.meanNetworkEffect()
	if !finite(loop.RawMatrix().Data...) || !finite(mean.RawMatrix().Data...) {
		return Feedback{}, ErrSingular
	}
	var eigen mat.Eigen
	if ok := eigen.Factorize(loop, mat.EigenNone); !ok {
		return Feedback{}, ErrSingular
	}
	var singular mat.SVD
	if ok := singular.Factorize(mean, mat.SVDNone); !ok {
		return Feedback{}, ErrSingular
	}
	f := Feedback{GaleNikaidoNorm: singular.Values(nil)[0]}
	for _, value := range eigen.Values(nil) {
		f.SpectralRadius = max(f.SpectralRadius, cmplx.Abs(value))
	}
	return f, nil
}

// meanNetworkEffect returns (A + B′)/2.
func (s *State) meanNetworkEffect() *mat.Dense {
	n := s.Model.Products()
	mean := mat.NewDense(n, n, nil)
	unit, effect := make([]float64, n), make([]float64, n)
	for j := range n {
		// Column j of A is ∂s₀/∂v·∂v/∂s′ⱼ.
		unit[j] = s.byNetwork(j) / 2
		s.choice[0].Slope(effect, unit)
		for row, v := range effect {
			mean.Set(row, j, mean.At(row, j)+v)
		}

		// Row j of B′ is the same for side 1.
		unit[j] = s.byNetwork(n+j) / 2
		s.choice[1].Slope(effect, unit)
		for column, v := range effect {
			mean.Set(j, column, mean.At(j, column)+v)
		}
		unit[j] = 0
	}
	return mean
}

// AlwaysUnique reports whether the parameters guarantee one allocation at any prices. False means
// only that these sufficient conditions fail:
//
//	both single-homing  α₀·α₁ ≤ 4·(1−ρ₀)·(1−ρ₁)
//	bottleneck          α ≤ √(2π)·σ·(1−ρ)
//
// In the first, ‖∂s/∂v‖ ≤ 1/(2(1−ρ)) on each side, so the Gale–Nikaido condition holds everywhere
// once shares are rescaled; with α of opposite signs, monotone demand rules out a second solution.
// In the second, the allocation equations are the gradient of a strictly convex function.
func (m Model) AlwaysUnique() bool {
	if len(m.Sides) == 1 {
		return true
	}
	first := m.firstSingleHoming()
	single := m.Sides[first].Logit
	other := m.Sides[otherSide(first)]
	if other.isSingleHoming() {
		return single.NetworkCoefficient*other.Logit.NetworkCoefficient <=
			4*(1-single.NestingParameter)*(1-other.Logit.NestingParameter)
	}
	return single.NetworkCoefficient <= math.Sqrt(2*math.Pi)*other.Multihoming.Sigma*(1-single.NestingParameter)
}
