// Package screening prepares the inputs of the merger screens in package screen, and draws their verdicts.
package screening

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

// NearlyAll is the sum from which rounded shares may be the whole market.
const NearlyAll = 0.975

// diversionRounding is how far past 1 the diversion ratios from one product may sum by rounding alone.
const diversionRounding = 1e-9

// Shares is a market that has no model of demand. Lost sales go to the other products in proportion to their shares.
type Shares struct {
	market.Sales
	Firm []int
	// Cost maps products to known marginal costs.
	Cost map[int]float64
	// RecaptureRate is the part of lost sales that stays among the products. If it is nil, the outside option wins them
	// in proportion to its share, as a product does.
	RecaptureRate *float64
	// Given returns the diversion ratio from one product to another, if the user knows it.
	Given func(from, to int) (ratio float64, given bool)
}

// Market returns what the screens need. A markup is NaN where no cost is known.
func (s Shares) Market() screen.Market {
	markup := slices.Repeat([]float64{math.NaN()}, len(s.Price))
	for j, cost := range s.Cost {
		markup[j] = s.Price[j] - cost
	}
	inside := floats.Sum(s.Share)
	diversion := func(to, from int) float64 {
		if ratio, given := s.Given(from, to); given {
			return ratio
		}
		if s.RecaptureRate != nil {
			return *s.RecaptureRate * s.Share[to] / (inside - s.Share[from])
		}
		return s.Share[to] / (max(inside, 1) - s.Share[from])
	}
	return screen.Market{Price: s.Price, Quantity: s.Quantity, Markup: markup, Firm: s.Firm, Diversion: diversion}
}

// IsClosed reports whether next to no lost sale leaves the products.
func (s Shares) IsClosed() bool { return s.RecaptureRate == nil && floats.Sum(s.Share) > NearlyAll }

// Overfull lists the products of a one-sided market whose diversion ratios sum to more than 1. It takes O(J²) time.
func Overfull(m screen.Market) (products []int) {
	for from := range m.Firm {
		total := 0.0
		for to := range m.Firm {
			if to != from {
				total += m.Diversion(to, from)
			}
		}
		if total > 1+diversionRounding {
			products = append(products, from)
		}
	}
	return products
}

// Sales returns what one side's concentration is measured on: quantities, or revenues. It returns nil if they have no
// shares, as the revenues of a side that pays nothing do not.
func Sales(quantity, price []float64, byRevenue bool) []float64 {
	sales := slices.Clone(quantity)
	if byRevenue {
		floats.Mul(sales, price)
	}
	if floats.Min(sales) >= 0 && floats.Sum(sales) > 0 {
		return sales
	}
	return nil
}
