package demand

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// State is a set of prices with shares that are consistent with them. Its vectors are stacked and
// read-only. One goroutine at a time may call its methods.
type State struct {
	Model                         Model
	Index, Price, Share, Quantity []float64

	// choice is set on a single-homing side, and density, φ(v), on a multi-homing one.
	choice  [2]choice
	density []float64
	// utility is a single-homing side's expected maximum.
	utility [2]float64
}

// choice is the derivatives of a single-homing side's shares by its indices.
type choice interface {
	LogSlope(j, k int) float64
	Slope(dst, x []float64)
	Curvature(dst, y, x []float64)
}

// At returns the state with the given indices. The model must be valid.
func (m Model) At(index []float64) *State {
	s := m.blank()
	copy(s.Index, index)
	for k := range m.Sides {
		s.choose(k)
	}
	n := m.Products()
	for i, v := range s.Index {
		if side := m.Sides[i/n]; side.Logit != nil {
			s.Price[i] = (v - m.Quality[i] - s.network(i)) / side.Logit.PriceCoefficient
		} else {
			s.Price[i] = m.Quality[i] * s.Quantity[m.across(i)] * math.Exp(side.Multihoming.Mu-side.Multihoming.Sigma*v)
		}
	}
	return s
}

// Invert recovers the qualities at which the observed prices give the observed shares, and returns
// the observed state.
func Invert(ctx context.Context, sides []Side, price, share []float64) (*State, error) {
	m := Model{Sides: sides, Quality: slices.Repeat([]float64{1}, len(price))}
	if err := m.validateObserved(price, share); err != nil {
		return nil, err
	}
	s := m.blank()
	for k, side := range sides {
		index, observed := m.part(s.Index, k), m.part(share, k)
		switch l := side.Logit; {
		case l != nil && l.Tastes != nil:
			if err := l.Tastes.invert(ctx, m.Quality, index, price, share, l.PriceCoefficient); err != nil {
				return nil, err
			}
		case l != nil:
			l.nested().Invert(index, observed)
		default:
			for j, p := range observed {
				index[j] = distuv.UnitNormal.Quantile(p)
			}
		}
		s.choose(k)
		floats.ScaleTo(m.part(s.Quantity, k), side.Size, observed)
	}
	copy(s.Price, price)
	copy(s.Share, share)
	n := m.Products()
	for i, v := range s.Index {
		if side := sides[i/n]; side.Logit != nil {
			m.Quality[i] = v - side.Logit.PriceCoefficient*price[i] - s.network(i)
		} else {
			m.Quality[i] = price[i] / s.Quantity[m.across(i)] * math.Exp(side.Multihoming.Sigma*v-side.Multihoming.Mu)
		}
	}
	if m.Validate() != nil {
		return nil, errors.New("the qualities that fit these prices and shares overflow; check the units and the coefficients")
	}
	return s, nil
}

func (m Model) validateObserved(price, share []float64) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if len(price) != len(share) || !finite(price...) || !positive(share...) {
		return errors.New("every product needs a finite price and a positive share")
	}
	for k, side := range m.Sides {
		shares := m.part(share, k)
		if side.Logit != nil && floats.Sum(shares) >= 1 || slices.ContainsFunc(shares, func(s float64) bool { return s >= 1 }) {
			return fmt.Errorf("side %d: shares must stay below 1", k)
		}
		if side.Multihoming != nil && !positive(m.part(price, k)...) {
			return fmt.Errorf("side %d: prices must be positive on a multi-homing side", k)
		}
	}
	return nil
}

func (m Model) blank() *State {
	n := len(m.Quality)
	x := make([]float64, 4*n)
	return &State{Model: m, Index: x[:n:n], Price: x[n : 2*n : 2*n], Share: x[2*n : 3*n : 3*n], Quantity: x[3*n:]}
}

// choose sets one side's shares and quantities from its indices.
func (s *State) choose(k int) {
	m := s.Model
	index, share := m.part(s.Index, k), m.part(s.Share, k)
	switch l := m.Sides[k].Logit; {
	case l != nil && l.Tastes != nil:
		c := l.Tastes.choose(index, m.Quality)
		s.choice[k], s.utility[k] = c, c.Surplus
		copy(share, c.Share)
	case l != nil:
		c := l.nested().Choose(index)
		s.choice[k], s.utility[k] = c, c.Surplus
		copy(share, c.Share)
	default:
		s.density = make([]float64, len(index))
		for j, v := range index {
			share[j], s.density[j] = distuv.UnitNormal.CDF(v), distuv.UnitNormal.Prob(v)
		}
	}
	floats.ScaleTo(m.part(s.Quantity, k), m.Sides[k].Size, share)
}

// network returns α·s′ for an element of a single-homing side.
func (s *State) network(i int) float64 {
	m := s.Model
	if len(m.Sides) == 1 {
		return 0
	}
	return m.Sides[i/m.Products()].Logit.NetworkCoefficient * s.Share[m.across(i)]
}

// Surplus returns the surplus of one side's customers, in the unit of prices:
//
//	single-homing  M·E[max utility] / |β|
//	multi-homing   M·Σⱼ E[(value − pⱼ)⁺] = M·Σⱼ pⱼ·(exp(σ·vⱼ + σ²/2)·Φ(vⱼ + σ) − Φ(vⱼ))
func (s *State) Surplus(side int) float64 {
	m := s.Model
	customers := m.Sides[side]
	if customers.Logit != nil {
		return customers.Size * s.utility[side] / -customers.Logit.PriceCoefficient
	}
	sigma, price, share := customers.Multihoming.Sigma, m.part(s.Price, side), m.part(s.Share, side)
	total := 0.0
	for j, v := range m.part(s.Index, side) {
		total += price[j] * (math.Exp(sigma*v+sigma*sigma/2)*distuv.UnitNormal.CDF(v+sigma) - share[j])
	}
	return customers.Size * total
}

// Profit returns the industry's variable profit, Σ (p − cost)·q.
func (s *State) Profit(cost []float64) float64 {
	total := 0.0
	for i, q := range s.Quantity {
		total += (s.Price[i] - cost[i]) * q
	}
	return total
}

// Distance returns the largest gap between the indices of two states of one model.
func (s *State) Distance(other *State) float64 {
	return floats.Distance(s.Index, other.Index, math.Inf(1))
}
