package demand

import (
	"context"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// choice holds the derivatives of one side's shares by that side's indices.
type choice interface {
	// LogSlope returns ∂log sⱼ/∂v_k.
	LogSlope(j, k int) float64
	// Slope writes (∂s/∂v)·x. The matrix is symmetric.
	Slope(dst, x []float64)
	// Curvature writes (Σ_k y_k·∇²s_k)·x.
	Curvature(dst, y, x []float64)
}

// choose sets one side's shares, quantities and choice from its indices.
func (s *State) choose(k int) {
	m := s.Model
	side := m.Sides[k]
	index, share := m.part(s.Index, k), m.part(s.Share, k)
	switch {
	case side.hasTastes():
		mixed := side.Logit.Tastes.choose(index, m.Quality)
		s.choice[k] = mixed
		s.utility[k] = mixed.Surplus
		copy(share, mixed.Share)
	case side.isSingleHoming():
		nested := side.Logit.nested().Choose(index)
		s.choice[k] = nested
		s.utility[k] = nested.Surplus
		copy(share, nested.Share)
	default:
		s.joining.choose(share, index)
		s.choice[k] = &s.joining
	}
	floats.ScaleTo(m.part(s.Quantity, k), side.Size, share)
}

// invertShares undoes choose: it sets one side's indices to those that give the observed shares. With random
// coefficients the shares also depend on the prices, and the qualities are found on the way.
func (s *State) invertShares(ctx context.Context, k int, price, share []float64) error {
	m := s.Model
	side := m.Sides[k]
	index := m.part(s.Index, k)
	switch {
	case side.hasTastes():
		return side.Logit.Tastes.invert(ctx, m.Quality, index, price, share, side.Logit.PriceCoefficient)
	case side.isSingleHoming():
		side.Logit.nested().Invert(index, share)
	default:
		for j, observed := range share {
			index[j] = distuv.UnitNormal.Quantile(observed)
		}
	}
	return nil
}

// joining is the choice of a multi-homing side, where each share is Φ(v) whatever the other indices are.
type joining struct {
	index []float64
	// density is φ(v).
	density []float64
}

// choose writes the shares at the indices, and keeps what their derivatives need.
func (c *joining) choose(share, index []float64) {
	c.index = index
	c.density = make([]float64, len(index))
	for j, v := range index {
		share[j] = distuv.UnitNormal.CDF(v)
		c.density[j] = distuv.UnitNormal.Prob(v)
	}
}

func (c *joining) LogSlope(j, k int) float64 {
	if j != k {
		return 0
	}
	return c.density[j] / distuv.UnitNormal.CDF(c.index[j])
}

func (c *joining) Slope(dst, x []float64) { floats.MulTo(dst, c.density, x) }

// Curvature uses φ′(v) = −v·φ(v).
func (c *joining) Curvature(dst, y, x []float64) {
	for j, v := range c.index {
		dst[j] = -v * c.density[j] * y[j] * x[j]
	}
}
