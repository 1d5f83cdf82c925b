// Package segments builds instruments from the same firms' products in other segments of the industry, as Song (2019)
// does with the prices of a publisher's other magazines. Those share the firm's costs, but not the product's demand shock.
package segments

// average is a running mean.
type average struct{ sum, count float64 }

func (a average) with(x float64) average { return average{sum: a.sum + x, count: a.count + 1} }

func (a average) mean() float64 { return a.sum / a.count }

// place is a firm in one segment and one market. A firm of "" stands for all firms together.
type place struct{ segment, market, firm string }

// Means holds the mean of one variable by segment, market and firm.
type Means map[place]average

// Add counts one product's value.
func (m Means) Add(segment, market, firm string, value float64) {
	own := place{segment: segment, market: market, firm: firm}
	m[own] = m[own].with(value)
	all := place{segment: segment, market: market}
	m[all] = m[all].with(value)
}

// Covers reports whether any firm has a value in a segment and a market.
func (m Means) Covers(segment, market string) bool {
	return m[place{segment: segment, market: market}].count > 0
}

// Of returns the mean of a firm's own products and that of its rivals', and whether the firm has any of its own. The
// mean of all firms stands in for a mean that has no products.
func (m Means) Of(segment, market, firm string) (own, rivals float64, hasOwn bool) {
	all := m[place{segment: segment, market: market}]
	mine := m[place{segment: segment, market: market, firm: firm}]
	others := average{sum: all.sum - mine.sum, count: all.count - mine.count}
	switch {
	case mine.count == 0:
		return all.mean(), all.mean(), false
	case others.count == 0:
		return mine.mean(), all.mean(), true
	}
	return mine.mean(), others.mean(), true
}
