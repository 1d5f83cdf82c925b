package demand

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/shared/logit"
)

// Side is one group of customers. Exactly one of Logit and Multihoming is set.
type Side struct {
	// Size is the number of potential customers, M.
	Size        float64
	Logit       *Logit
	Multihoming *Multihoming
}

// Logit describes customers who choose at most one product.
type Logit struct {
	// PriceCoefficient is β, which is negative.
	PriceCoefficient float64
	// NetworkCoefficient is α, the utility of the product's share on the other side.
	NetworkCoefficient float64
	// NestingParameter is ρ, in [0, 1). Zero is plain logit.
	NestingParameter float64
	// Nest numbers each product's nest from 0. Nil puts all products in one nest.
	Nest []int
	// Tastes, if not nil, makes the coefficients random. The side must then be the only one, with no nests.
	Tastes *Tastes
}

func (l *Logit) nested() logit.Nested {
	return logit.Nested{Nest: l.Nest, Correlation: l.NestingParameter}
}

// Multihoming describes customers who join every product that is worth its price to them. The
// logarithm of what one of them would pay to reach a member of the other side, per unit of
// quality, is normal with mean Mu and standard deviation Sigma.
type Multihoming struct {
	Mu, Sigma float64
}

// Model is the demand in one market.
type Model struct {
	Sides []Side
	// Quality is δ, stacked. It is positive on a multi-homing side.
	Quality []float64
}

// IsNestedLogit reports whether the model has one side and no random coefficients, so that its
// derivatives need no J×J matrix.
func (m Model) IsNestedLogit() bool { return len(m.Sides) == 1 && m.Sides[0].Logit.Tastes == nil }

// Products returns J.
func (m Model) Products() int { return len(m.Quality) / len(m.Sides) }

// Validate reports the first primitive that is out of range.
func (m Model) Validate() error {
	if len(m.Sides) < 1 || len(m.Sides) > 2 {
		return fmt.Errorf("a market has one or two sides, not %d", len(m.Sides))
	}
	if len(m.Quality)%len(m.Sides) != 0 {
		return errors.New("the sides have different numbers of products")
	}
	if !slices.ContainsFunc(m.Sides, func(s Side) bool { return s.Logit != nil }) {
		return errors.New("at least one side must have logit demand")
	}
	for k, side := range m.Sides {
		if l := side.Logit; l != nil && l.Tastes != nil && (len(m.Sides) > 1 || l.NestingParameter != 0) {
			return errors.New("random coefficients go with neither a second side nor nests")
		}
		if err := side.validate(m.part(m.Quality, k)); err != nil {
			return fmt.Errorf("side %d: %w", k, err)
		}
	}
	return nil
}

func (s Side) validate(quality []float64) error {
	switch {
	case !positive(s.Size):
		return fmt.Errorf("the market size must be positive, not %g", s.Size)
	case !finite(quality...):
		return errors.New("qualities must be finite")
	case (s.Logit == nil) == (s.Multihoming == nil):
		return errors.New("demand must be either logit or multi-homing")
	case s.Logit != nil:
		return s.Logit.validate(len(quality))
	case !positive(s.Multihoming.Sigma) || !finite(s.Multihoming.Mu):
		return errors.New("sigma must be positive and mu finite")
	case !positive(quality...):
		return errors.New("qualities must be positive on a multi-homing side")
	}
	return nil
}

func (l *Logit) validate(products int) error {
	switch {
	case !positive(-l.PriceCoefficient):
		return fmt.Errorf("the price coefficient must be negative, not %g", l.PriceCoefficient)
	case !finite(l.NetworkCoefficient):
		return errors.New("the network coefficient must be finite")
	case !(l.NestingParameter >= 0 && l.NestingParameter < 1):
		return fmt.Errorf("the nesting parameter must lie in [0, 1), not %g", l.NestingParameter)
	case len(l.Nest) > 0 && (len(l.Nest) != products || slices.Min(l.Nest) < 0):
		return errors.New("every product needs a nest, numbered from 0")
	case l.Tastes != nil:
		return l.Tastes.validate(products)
	}
	return nil
}

// Keep returns the model with only the listed products on sale.
func (m Model) Keep(products []int) Model {
	kept := Model{Sides: slices.Clone(m.Sides), Quality: make([]float64, 0, len(m.Sides)*len(products))}
	for k, side := range m.Sides {
		for _, j := range products {
			kept.Quality = append(kept.Quality, m.part(m.Quality, k)[j])
		}
		if side.Logit != nil && len(side.Logit.Nest) > 0 {
			choice := *side.Logit
			choice.Nest = make([]int, len(products))
			for at, j := range products {
				choice.Nest[at] = side.Logit.Nest[j]
			}
			kept.Sides[k].Logit = &choice
		}
		if side.Logit != nil && side.Logit.Tastes != nil {
			choice := *side.Logit
			choice.Tastes = choice.Tastes.keep(products)
			kept.Sides[k].Logit = &choice
		}
	}
	return kept
}

// part returns one side's elements of a stacked vector.
func (m Model) part(x []float64, side int) []float64 {
	n := m.Products()
	return x[side*n : (side+1)*n]
}

// across returns i′ in a two-sided model.
func (m Model) across(i int) int { return (i + m.Products()) % len(m.Quality) }

func finite(x ...float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) })
}

func positive(x ...float64) bool {
	return finite(x...) && !slices.ContainsFunc(x, func(v float64) bool { return v <= 0 })
}
