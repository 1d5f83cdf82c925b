package pricing

import "github.com/mergerlab/mergerlab/services/platform/demand"

// Fringe stands, for [Ownership.HHI] alone, in place of the firm of a product that many small firms share.
const Fringe = -1

// FringeMarkup returns the markup of a firm whose share is too small to matter, and whether the demand settles it.
//
// With one side of nested logit, a single product's markup is (1 − ρ) / (|β|·(1 − ρ·s_within − (1 − ρ)·s)). As both
// shares vanish it becomes (1 − ρ) / |β|, whatever rivals charge. So a fringe's price does not answer a merger.
func FringeMarkup(sides []demand.Side) (markup float64, isKnown bool) {
	m := demand.Model{Sides: sides}
	customers := onlyLogit(m)
	if customers == nil || !m.IsNestedLogit() {
		return 0, false
	}
	return (1 - customers.NestingParameter) / -customers.PriceCoefficient, true
}
