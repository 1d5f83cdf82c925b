package market

import (
	"errors"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Outcome is a market at one time, before or after a deal. Its vectors cover the products that are on sale.
type Outcome struct {
	Sales
	// Demand stands at the outcome's prices.
	Demand Demand
	// Products lists the market's products that are on sale, in order. The vectors number them by position in this list.
	Products  []int
	Cost      []float64
	Ownership Ownership
	// Fixed maps the elements whose price no firm chooses to that price.
	Fixed map[int]float64
	// Surplus has that of each side's customers.
	Surplus []float64

	Search
	// Firms holds each firm's second-order check. It is nil if the conduct has none.
	Firms []Optimality
	// Others lists further solutions of the first-order conditions.
	Others []Root
	Allocation
}

// Search says how an outcome was reached, and how far to trust it.
type Search struct {
	// Residual is the largest error in the first-order conditions, recomputed at the outcome's prices.
	Residual  float64
	Converged bool
	// Unmoved reports that the deal left the market as it was.
	Unmoved bool
	// Connected reports that the market before the deal turns into this outcome as the deal is phased in. Reached is how
	// much of the deal, from 0 to 1, could be phased in.
	Connected  bool
	Reached    float64
	Iterations int
}

// Exact is the search of an outcome that needed none, such as a closed form.
var Exact = Search{Converged: true, Connected: true, Reached: 1}

// Allocation says whether the prices alone settle how customers spread over the products. With two sides they may not.
type Allocation struct {
	// AlwaysUnique reports that the parameters guarantee one allocation at any prices.
	AlwaysUnique bool
	// Feedback is nil with one side, or where demand has no derivatives.
	Feedback *demand.Feedback
	// Allocations is the number found at these prices, or 0 if no selection rule looked for them.
	Allocations int
	// Overruled reports that the selection rule prefers another allocation than the one that was first reached.
	Overruled bool
}

// Root is a solution of the first-order conditions other than the one reported.
type Root struct {
	Sales
	Residual, Profit     float64
	Connected, IsMaximum bool
	Feedback             *demand.Feedback
}

// Check fails if the outcome of a market with some sides is incomplete, or has figures that could not be reported.
func (o *Outcome) Check(sides int) error {
	elements := len(o.Products) * sides
	complete := len(o.Ownership.Firm) == len(o.Products) && len(o.Surplus) == sides
	for _, vector := range [][]float64{o.Price, o.Quantity, o.Share, o.Cost} {
		complete = complete && len(vector) == elements
	}
	if !complete {
		return errors.New("the conduct did not give every product on sale its sales, cost and firm, and every side its surplus")
	}
	return CheckFinite(o.Sales, o.Cost)
}

// Find returns the outcome's element for product j of the market on a side, and whether that product is on sale.
func (o *Outcome) Find(side, j int) (element int, onSale bool) {
	position, onSale := slices.BinarySearch(o.Products, j)
	return side*len(o.Products) + position, onSale
}

// PriceToReport returns the price of an element. A fixed price that the solver has reached is returned exactly as it
// was given, without the solver's rounding.
func (o *Outcome) PriceToReport(i int) float64 {
	if price, fixed := o.Fixed[i]; fixed && o.Converged {
		return price
	}
	return o.Price[i]
}

// HHI returns the Herfindahl–Hirschman index of one side's shares, from 0 to 10,000. A firm that stands for a fringe
// counts only in the total.
func (o *Outcome) HHI(side int, isFringe func(firm int) bool) float64 {
	owners := Ownership{Firm: o.Ownership.Firm}
	if slices.ContainsFunc(owners.Firm, isFringe) {
		owners.Firm = slices.Clone(owners.Firm)
		for j, firm := range owners.Firm {
			if isFringe(firm) {
				owners.Firm[j] = pricing.Fringe
			}
		}
	}
	return owners.HHI(&demand.State{Share: o.Share}, side)
}

// largestProfit leaves room to add up the profits of many products and markets in a float64.
const largestProfit = 1e290

var errOverflow = errors.New("prices or profits overflow; check the units of prices, sizes and coefficients")

// CheckFinite fails if some sales, at some costs, have figures that could not be reported.
func CheckFinite(s Sales, cost []float64) error {
	for i, quantity := range s.Quantity {
		markup := math.Abs(s.Price[i] - cost[i])
		if !(markup*max(1, quantity) < largestProfit) {
			return errOverflow
		}
	}
	return nil
}
