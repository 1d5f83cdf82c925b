package market

import "math"

// OverPrice divides an amount by the size of a price, which may be negative on one side of a platform. A markup over its
// price is a margin.
func OverPrice(amount, price float64) float64 { return amount / math.Abs(price) }

// Responses turns slopes into the figures that economists quote.
type Responses struct {
	Sales
	Slopes Slopes
}

// ResponsesOf returns the responses of a demand at its prices.
func ResponsesOf(d Demand) (Responses, error) {
	slopes, err := d.Slopes()
	return Responses{Sales: d.Sales(), Slopes: slopes}, err
}

// Elasticity returns the elasticity of quantity k by price i.
func (r Responses) Elasticity(k, i int) float64 {
	return r.Slopes.At(k, i) * r.Price[i] / r.Quantity[k]
}

// Diversion returns the units that k gains for each unit that i loses when price i rises.
func (r Responses) Diversion(k, i int) float64 {
	return -r.Slopes.At(k, i) / r.Slopes.At(i, i)
}

// OutsideDiversions returns, for each element, the part of its lost sales that no product on the same side wins.
//
// Slopes with two sides, or with a closed form, supply a method of this name. For any others it takes O(J²) time.
func (r Responses) OutsideDiversions() []float64 {
	if own, has := r.Slopes.(interface{ OutsideDiversions() []float64 }); has {
		return own.OutsideDiversions()
	}
	lost := make([]float64, len(r.Price))
	for i := range lost {
		// The sum includes i's own loss of one unit.
		for k := range lost {
			lost[i] -= r.Diversion(k, i)
		}
	}
	return lost
}

// ValueSlopes says how some prices move the value of the sales of some elements. For each i in prices, it writes
// Σ_k value[k]·∂q_k/∂pᵢ to dst[i], summed over the k in elements. value is 0 for any other element.
//
// This is the inner loop of every price search. It takes len(prices)·len(elements) calls of [Slopes.At], unless the
// slopes have a closed form and supply a method of this name.
func (r Responses) ValueSlopes(dst []float64, prices []int, value []float64, elements []int) {
	type closedForm interface {
		ValueSlopes(dst []float64, prices []int, value []float64, elements []int)
	}
	if own, has := r.Slopes.(closedForm); has {
		own.ValueSlopes(dst, prices, value, elements)
		return
	}
	for _, i := range prices {
		dst[i] = 0
		for _, k := range elements {
			dst[i] += value[k] * r.Slopes.At(k, i)
		}
	}
}
