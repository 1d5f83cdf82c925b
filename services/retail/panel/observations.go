package panel

import (
	"iter"

	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Observation is a usable cell, with its position in the panel.
type Observation struct {
	// These are the positions of the market in the panel, of the series in the market, and of the cell in the series.
	Market, Series, Step int
	// Firm is a position in the panel's firms.
	Firm, Period int
	// Before and Now are the ends of the last period and of this period.
	Before, Now *Cell
}

// Change returns the stores opened, less those closed.
func (o Observation) Change() float64 { return o.Now.Stores - o.Before.Stores }

// Fill sets the variables that the policy sees.
func (o Observation) Fill(v *term.Values) {
	v.SetState(o.Before.Stores, o.Before.Rivals)
	v.SetLogarithms()
	copy(v.Covariates(), o.Now.Covariates)
}

// Observations yields the usable cells by market, firm and period.
func (p *Panel) Observations() iter.Seq[Observation] {
	return func(yield func(Observation) bool) {
		for m, market := range p.Markets {
			for k, s := range market.Series {
				for t := range s.Cells {
					if !s.Cells[t].Usable {
						continue
					}
					o := Observation{
						Market: m,
						Series: k,
						Step:   t,
						Firm:   s.Firm,
						Period: s.First + t,
						Before: &s.Cells[t-1],
						Now:    &s.Cells[t],
					}
					if !yield(o) {
						return
					}
				}
			}
		}
	}
}
