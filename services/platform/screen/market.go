package screen

import "github.com/mergerlab/mergerlab/services/platform/merger"

// worstCondition is the condition number from which a linear system counts as having no solution.
const worstCondition = 1e12

// Market is what the screens know of one market.
type Market struct {
	// Markup is NaN where it is unknown, as is any result that needs it.
	Price, Quantity, Markup []float64
	// Firm holds each product's firm.
	Firm []int
	// Diversion returns the units that element k gains for each that i loses when its price rises.
	Diversion func(k, i int) float64
}

// FromOutcome returns the market of a calibrated outcome.
func FromOutcome(o *merger.Outcome) (Market, error) {
	slopes, err := o.State.Slopes()
	if err != nil {
		return Market{}, err
	}
	m := Market{
		Price:     o.State.Price,
		Quantity:  o.State.Quantity,
		Firm:      o.Game.Ownership.Firm,
		Diversion: slopes.Diversion,
	}
	for i, price := range m.Price {
		m.Markup = append(m.Markup, price-o.Game.Cost[i])
	}
	return m, nil
}

// diversion extends Diversion to an element's own loss, which is −1.
func (m Market) diversion(k, i int) float64 {
	if k == i {
		return -1
	}
	return m.Diversion(k, i)
}

func (m Market) sides() int { return len(m.Price) / len(m.Firm) }

// element returns the position of a product on a side, which side and product take apart again.
func (m Market) element(side, product int) int { return side*len(m.Firm) + product }

func (m Market) side(i int) int { return i / len(m.Firm) }

func (m Market) product(i int) int { return i % len(m.Firm) }

func (m Market) sameFirm(k, i int) bool { return m.Firm[m.product(k)] == m.Firm[m.product(i)] }
