package pricing

import "github.com/mergerlab/mergerlab/services/platform/demand"

// The solvers learn what kind of customers a price faces from the functions in this file.

// logitOf returns the customers of element i, or nil if they multi-home.
func logitOf(m demand.Model, i int) *demand.Logit { return m.Sides[i/m.Products()].Logit }

// isMultihoming reports whether the customers of element i multi-home. Their demand needs a positive price.
func isMultihoming(m demand.Model, i int) bool { return logitOf(m, i) == nil }

// onlyLogit returns the customers of a one-sided model, who always single-home.
func onlyLogit(m demand.Model) *demand.Logit { return m.Sides[0].Logit }

// priceUnit returns the change in price i that counts as 1: a unit of utility on a single-homing
// side, and 100% on a multi-homing one.
func priceUnit(m demand.Model, i int, price float64) float64 {
	if customers := logitOf(m, i); customers != nil {
		return -1 / customers.PriceCoefficient
	}
	return price
}
