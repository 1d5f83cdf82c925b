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
	n := s.Model.Products()
	if len(s.Model.Sides) == 1 || n == 0 {
		return Feedback{}, nil
	}
	// Column j of A is ∂s₀/∂v·∂v/∂s′ⱼ, and row j of B′ is the same for side 1.
	mean := mat.NewDense(n, n, nil)
	unit, column := make([]float64, n), make([]float64, n)
	for j := range n {
		for k := range 2 {
			unit[j] = s.byNetwork(k*n+j) / 2
			s.slope(column, unit, k)
			for l, v := range column {
				if k == 0 {
					mean.Set(l, j, mean.At(l, j)+v)
				} else {
					mean.Set(j, l, mean.At(j, l)+v)
				}
			}
		}
		unit[j] = 0
	}
	var (
		eigen    mat.Eigen
		singular mat.SVD
	)
	loop := s.roundTrip(0)
	if !finite(loop.RawMatrix().Data...) || !finite(mean.RawMatrix().Data...) ||
		!eigen.Factorize(loop, mat.EigenNone) || !singular.Factorize(mean, mat.SVDNone) {
		return Feedback{}, ErrSingular
	}
	f := Feedback{GaleNikaidoNorm: singular.Values(nil)[0]}
	for _, value := range eigen.Values(nil) {
		f.SpectralRadius = max(f.SpectralRadius, cmplx.Abs(value))
	}
	return f, nil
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
	first := m.firstLogit()
	single, other := m.Sides[first].Logit, m.Sides[1-first]
	if other.Logit != nil {
		return single.NetworkCoefficient*other.Logit.NetworkCoefficient <=
			4*(1-single.NestingParameter)*(1-other.Logit.NestingParameter)
	}
	return single.NetworkCoefficient <= math.Sqrt(2*math.Pi)*other.Multihoming.Sigma*(1-single.NestingParameter)
}

// firstLogit returns the first single-homing side.
func (m Model) firstLogit() int {
	if m.Sides[0].Logit != nil {
		return 0
	}
	return 1
}
