package screening

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

// Pressure is the pricing pressure on one element, with the ratios that are quoted.
type Pressure struct {
	screen.Pressure
	// Margin is the markup over the price, and Guppi the gross pressure over the price.
	Margin, Guppi float64
	// CompensatingShare is the compensating saving over the marginal cost.
	CompensatingShare float64
}

// Pressures returns the pressure on each element of a merged firm, given the deal's efficiencies by element.
func Pressures(m screen.Market, elements []int, efficiencies map[int]merger.Efficiency) []Pressure {
	cost := func(i int) float64 { return math.Abs(m.Price[i] - m.Markup[i]) }
	savings := make([]float64, len(elements))
	for k, i := range elements {
		// With no efficiency the saving is 0, even where the cost is not known.
		if e := efficiencies[i]; e != (merger.Efficiency{}) {
			savings[k] = -e.Relative*cost(i) - e.Absolute
		}
	}

	pressures := make([]Pressure, len(elements))
	for k, p := range m.Pressures(elements, savings) {
		i := elements[k]
		pressures[k] = Pressure{
			Pressure:          p,
			Margin:            market.OverPrice(m.Markup[i], m.Price[i]),
			Guppi:             market.OverPrice(p.Gross, m.Price[i]),
			CompensatingShare: p.Compensating / cost(i),
		}
	}
	return pressures
}

// Verdict applies the hypothetical monopolist test of the 2010 US Guidelines. A candidate is a market if the monopolist
// would raise the price of at least one of the merging firms' products by the given increase.
//
// changes holds the relative change in each of the candidate's prices, and merging the positions of the merging firms'
// products among them. If the candidate has none of those, any of its products counts.
func Verdict(changes []float64, merging []int, increase float64) (largest float64, isMarket bool) {
	if len(merging) == 0 {
		largest = slices.Max(changes)
		return largest, largest >= increase
	}
	largest = math.Inf(-1)
	for _, k := range merging {
		largest = max(largest, changes[k])
	}
	return largest, largest >= increase
}
