package panel

import "math"

// binaryLevels is the most values that a binary covariate takes.
const binaryLevels = 2

// Variation says how a covariate differs between cells.
type Variation struct {
	// ByFirm is true if two firms have different values in one market and period. OverTime is true if a firm has
	// different values in two periods of one market.
	ByFirm, OverTime bool
	// Binary is true if the covariate takes at most two values.
	Binary bool
}

// Variations describes each covariate.
func (p *Panel) Variations() []Variation {
	variations := make([]Variation, len(p.Covariates))
	for k := range variations {
		variations[k] = p.variation(k)
	}
	return variations
}

func (p *Panel) variation(k int) Variation {
	var v Variation
	// levels gathers distinct values, but only until there are too many for a binary covariate.
	levels := map[float64]bool{}
	for _, m := range p.Markets {
		// inPeriod holds the value of the market's latest series that has one.
		inPeriod := map[int]float64{}
		for _, s := range m.Series {
			last := math.NaN()
			for t, c := range s.Cells {
				x := c.covariate(k)
				if math.IsNaN(x) {
					continue
				}

				if rivals, seen := inPeriod[s.First+t]; seen && rivals != x {
					v.ByFirm = true
				}
				inPeriod[s.First+t] = x

				if !math.IsNaN(last) && last != x {
					v.OverTime = true
				}
				last = x

				if len(levels) <= binaryLevels {
					levels[x] = true
				}
			}
		}
	}
	v.Binary = len(levels) <= binaryLevels
	return v
}

// covariate returns NaN if the cell is nil or has no row.
func (c *Cell) covariate(k int) float64 {
	if c == nil || c.Covariates == nil {
		return math.NaN()
	}
	return c.Covariates[k]
}

// Covariate returns a period's value of a covariate that firms share, or NaN if no row has it.
func (m Market) Covariate(k, period int) float64 {
	for _, s := range m.Series {
		if x := s.At(period).covariate(k); !math.IsNaN(x) {
			return x
		}
	}
	return math.NaN()
}

// Nearest returns the covariates of one series in a period. A missing value is filled from the nearest period that has
// the covariate, and from rivals' rows if firms share the covariate. The value stays NaN if no such row has it.
func (m Market) Nearest(series, period int, variations []Variation) []float64 {
	span := m.Span()
	values := make([]float64, len(variations))
	for k, v := range variations {
		valueIn := func(period int) float64 {
			if v.ByFirm {
				return m.Series[series].At(period).covariate(k)
			}
			return m.Covariate(k, period)
		}
		values[k] = nearestValue(valueIn, period, span)
	}
	return values
}

// nearestValue searches a span outwards from a period for a value that is not NaN. At a tie the earlier period wins.
func nearestValue(valueIn func(period int) float64, period int, span Window) float64 {
	farthest := max(period-span.First, span.Last-period, 0)
	for away := range farthest + 1 {
		if x := valueIn(period - away); !math.IsNaN(x) {
			return x
		}
		if x := valueIn(period + away); !math.IsNaN(x) {
			return x
		}
	}
	return math.NaN()
}
