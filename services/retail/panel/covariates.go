package panel

import "math"

// Variation says how a covariate differs between cells.
type Variation struct {
	// ByFirm is true if two firms have different values in one market and period, and OverTime if one
	// firm has in one market.
	ByFirm, OverTime bool
	// Binary is true if it takes at most two values.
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
	levels := map[float64]bool{}
	for _, m := range p.Markets {
		inPeriod := map[int]float64{}
		for _, s := range m.Series {
			last := math.NaN()
			for t, c := range s.Cells {
				x := c.covariate(k)
				if math.IsNaN(x) {
					continue
				}
				other, seen := inPeriod[s.First+t]
				v.ByFirm = v.ByFirm || seen && other != x
				v.OverTime = v.OverTime || !math.IsNaN(last) && last != x
				if inPeriod[s.First+t], last = x, x; len(levels) < 3 {
					levels[x] = true
				}
			}
		}
	}
	v.Binary = len(levels) < 3
	return v
}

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

// Span returns the market's first and last periods.
func (m Market) Span() Window { return (&Panel{Markets: []Market{m}}).Span() }

// Nearest returns the covariates of one series in a period. It fills one that is missing from the
// nearest period that has it, and from rivals' rows if firms share it. It is NaN if none has.
func (m Market) Nearest(series, period int, variations []Variation) []float64 {
	values, span := make([]float64, len(variations)), m.Span()
	for k, v := range variations {
		at := func(period int) float64 { return m.Covariate(k, period) }
		if v.ByFirm {
			at = func(period int) float64 { return m.Series[series].At(period).covariate(k) }
		}
		values[k] = at(period)
		for away := 1; math.IsNaN(values[k]) && (period-away >= span.First || period+away <= span.Last); away++ {
			if values[k] = at(period - away); math.IsNaN(values[k]) {
				values[k] = at(period + away)
			}
		}
	}
	return values
}
