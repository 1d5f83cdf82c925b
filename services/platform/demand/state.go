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

	// choice holds each side's derivatives. That of a multi-homing side points to joining.
	choice  [2]choice
	joining joining
	// utility is a single-homing side's expected maximum.
	utility [2]float64
}

// At returns the state with the given indices. The model must be valid.
func (m Model) At(index []float64) *State {
	s := m.blank()
	copy(s.Index, index)
	for k := range m.Sides {
		s.choose(k)
	}
	for i := range s.Price {
		s.Price[i] = s.impliedPrice(i)
	}
	return s
}

// Invert recovers the qualities at which the observed prices give the observed shares, and returns
// the observed state.
func Invert(ctx context.Context, sides []Side, price, share []float64) (*State, error) {
	// Qualities of 1 are valid on any side, and stand in until the true ones are known.
	m := Model{Sides: sides, Quality: slices.Repeat([]float64{1}, len(price))}
	if err := m.validateObserved(price, share); err != nil {
		return nil, err
	}

	// The shares give the indices. The state keeps the observed numbers, which are free of the inversion's rounding.
	s := m.blank()
	for k, side := range sides {
		observed := m.part(share, k)
		if err := s.invertShares(ctx, k, m.part(price, k), observed); err != nil {
			return nil, err
		}
		s.choose(k)
		floats.ScaleTo(m.part(s.Quantity, k), side.Size, observed)
	}
	copy(s.Price, price)
	copy(s.Share, share)

	// The indices and the prices give the qualities.
	for i := range m.Quality {
		m.Quality[i] = s.impliedQuality(i)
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
		if !side.allowsShares(m.part(share, k)) {
			return fmt.Errorf("side %d: shares must stay below 1", k)
		}
		if !side.allowsPrices(m.part(price, k)) {
			return fmt.Errorf("side %d: prices must be positive on a multi-homing side", k)
		}
	}
	return nil
}

// blank returns a state of zeros, whose four vectors share one allocation.
func (m Model) blank() *State {
	n := len(m.Quality)
	numbers := make([]float64, 4*n)
	return &State{
		Model:    m,
		Index:    numbers[:n:n],
		Price:    numbers[n : 2*n : 2*n],
		Share:    numbers[2*n : 3*n : 3*n],
		Quantity: numbers[3*n:],
	}
}

// respond sets one side's indices and shares from its prices and the other side's shares.
func (s *State) respond(k int) {
	n := s.Model.Products()
	for i := k * n; i < (k+1)*n; i++ {
		s.Index[i] = s.impliedIndex(i)
	}
	s.choose(k)
}

// Surplus returns the surplus of one side's customers, in the unit of prices:
//
//	single-homing  M·E[max utility] / |β|
//	multi-homing   M·Σⱼ E[(value − pⱼ)⁺] = M·Σⱼ pⱼ·(exp(σ·vⱼ + σ²/2)·Φ(vⱼ + σ) − Φ(vⱼ))
func (s *State) Surplus(side int) float64 {
	m := s.Model
	customers := m.Sides[side]
	if customers.isSingleHoming() {
		return customers.Size * s.utility[side] / -customers.Logit.PriceCoefficient
	}
	sigma := customers.Multihoming.Sigma
	price, share := m.part(s.Price, side), m.part(s.Share, side)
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
