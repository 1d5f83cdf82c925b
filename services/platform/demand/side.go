package demand

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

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

// Multihoming describes customers who join every product that is worth its price to them. The
// logarithm of what such a customer would pay to reach a member of the other side, per unit of
// quality, is normal with mean Mu and standard deviation Sigma.
type Multihoming struct {
	Mu, Sigma float64
}

// isSingleHoming reports whether each customer chooses at most one product. The customers of any other valid side
// multi-home.
func (s Side) isSingleHoming() bool { return s.Logit != nil }

// hasTastes reports whether the side has random coefficients.
func (s Side) hasTastes() bool { return s.isSingleHoming() && s.Logit.Tastes != nil }

// allowsPrices reports whether the side's demand is defined at some finite prices. The index of a multi-homing side
// takes their logarithm.
func (s Side) allowsPrices(price []float64) bool { return s.isSingleHoming() || positive(price...) }

// allowsShares reports whether some positive shares leave room for customers who do not buy.
func (s Side) allowsShares(share []float64) bool {
	if s.isSingleHoming() {
		return floats.Sum(share) < 1
	}
	return !slices.ContainsFunc(share, func(x float64) bool { return x >= 1 })
}

func (l *Logit) nested() logit.Nested {
	return logit.Nested{Nest: l.Nest, Correlation: l.NestingParameter}
}

func (s Side) validate(quality []float64) error {
	switch {
	case !positive(s.Size):
		return fmt.Errorf("the market size must be positive, not %g", s.Size)
	case !finite(quality...):
		return errors.New("qualities must be finite")
	case (s.Logit == nil) == (s.Multihoming == nil):
		return errors.New("demand must be either logit or multi-homing")
	case s.isSingleHoming():
		return s.Logit.validate(len(quality))
	}
	return s.Multihoming.validate(quality)
}

func (h *Multihoming) validate(quality []float64) error {
	switch {
	case !positive(h.Sigma) || !finite(h.Mu):
		return errors.New("sigma must be positive and mu finite")
	case !positive(quality...):
		return errors.New("qualities must be positive on a multi-homing side")
	}
	return nil
}

// keep returns the side with only the listed products on sale.
func (s Side) keep(products []int) Side {
	switch {
	case s.hasTastes():
		kept := *s.Logit
		kept.Tastes = s.Logit.Tastes.keep(products)
		s.Logit = &kept
	case s.isSingleHoming() && len(s.Logit.Nest) > 0:
		kept := *s.Logit
		kept.Nest = make([]int, len(products))
		for at, j := range products {
			kept.Nest[at] = s.Logit.Nest[j]
		}
		s.Logit = &kept
	}
	return s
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
