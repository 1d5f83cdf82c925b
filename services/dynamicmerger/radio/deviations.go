package radio

import "math"

const (
	// twoPeaksRatio is the ratio of listeners' coefficients above which distant deviations are tried. Where the
	// coefficients differ widely, an owner's profit can have two peaks: one serves everyone, and the other gives up
	// the most sensitive listeners. In random markets that took a ratio above 3.
	twoPeaksRatio = 2
	// gridRatio is the ratio of each point of the grid to the point before.
	gridRatio = 1.15
	// A deviation must raise profit by more than rounding: by relativeGain of the profit, plus absoluteGain of
	// the unit of x.
	relativeGain = 1e-9
	absoluteGain = 1e-15
)

// deviationGrid returns the values of x to try against a solution, or nil if the coefficients are close.
func deviationGrid(listeners []Listener) []float64 {
	leastSensitive := math.Inf(1)
	mostSensitive := 0.0
	bestUtility := 0.0
	for _, l := range listeners {
		leastSensitive = min(leastSensitive, -l.Coefficient)
		mostSensitive = max(mostSensitive, -l.Coefficient)
		for _, utility := range l.Utility {
			bestUtility = max(bestUtility, utility)
		}
	}
	if mostSensitive <= twoPeaksRatio*leastSensitive {
		return nil
	}

	// A logit monopolist's best x lies between 1/|β| and (2 + utility)/|β|. The grid reaches past both ends.
	lowest := 0.5 / mostSensitive
	highest := (4 + bestUtility) / leastSensitive
	var grid []float64
	for x := lowest; x < highest; x *= gridRatio {
		grid = append(grid, x)
	}
	return grid
}

// deviation is a move by some of one owner's stations. The zero value moves no station.
type deviation struct {
	// Up to most of the owner's stations move in each class from begin up to end.
	begin, end int
	most       float64
	// x is what those stations choose.
	x float64
}

// moved returns how many of the stations in class l take part in a deviation.
func (c *conditions) moved(d deviation, l int) float64 {
	if l < d.begin || l >= d.end {
		return 0
	}
	return min(d.most, c.classes[l].owned)
}

// profitAfter returns the profit of the owner of class j, in units of the rules' money, when it deviates from the last
// point evaluated. It overwrites the cohorts' moments.
func (c *conditions) profitAfter(j int, d deviation) float64 {
	owner := &c.classes[j]
	profit := 0.0
	for g, m := range c.cohorts {
		pull := c.pull[g]
		movedPull := func(l int) float64 { return pull[l] * math.Exp(m.coefficient*(d.x-c.x[l])) }

		// The cohort chooses again among all the stations.
		clear(c.total)
		for l := range c.classes {
			k := &c.classes[l]
			moved := c.moved(d, l)
			c.total[k.format] += (k.count - moved) * pull[l]
			if moved > 0 {
				c.total[k.format] += moved * movedPull(l)
			}
		}
		m.update(c.total)

		// The owner earns the new prices on its stations that stay and on those that move.
		for l := owner.begin; l < owner.end; l++ {
			k := &c.classes[l]
			moved := c.moved(d, l)
			sold := (k.owned-moved)*c.x[l]*pull[l] + moved*d.x*movedPull(l)
			profit += c.priceAfter(k.format, d) * m.first[k.format] * sold
		}
	}
	for l := owner.begin; l < owner.end; l++ {
		k := &c.classes[l]
		moved := c.moved(d, l)
		profit -= k.slotCost * ((k.owned-moved)*c.x[l] + moved*d.x)
	}
	return profit
}

// priceAfter returns a format's P after a deviation.
func (c *conditions) priceAfter(format int, d deviation) float64 {
	price := c.price[format]
	for l := d.begin; l < d.end; l++ {
		price += c.slope[c.pair(format, c.classes[l].format)] * c.moved(d, l) * (d.x - c.x[l])
	}
	return price
}

// bestDeviation returns the best distant move by the owner of class j, and reports whether that move pays. It tries one
// station, the owner's stations in the class and, from the owner's first class, all its stations.
func (c *conditions) bestDeviation(j int, grid []float64) (best deviation, pays bool) {
	k := &c.classes[j]
	candidates := make([]deviation, 0, 3)
	candidates = append(candidates, deviation{begin: j, end: j + 1, most: 1})
	if k.owned > 1 {
		candidates = append(candidates, deviation{begin: j, end: j + 1, most: k.owned})
	}
	if j == k.begin && k.end > j+1 {
		candidates = append(candidates, deviation{begin: j, end: k.end, most: MaxStations})
	}

	toBeat := c.profitAfter(j, deviation{}) * (1 + relativeGain)
	for _, d := range candidates {
		for _, x := range grid {
			d.x = x
			if profit := c.profitAfter(j, d); profit > toBeat+absoluteGain*c.unit {
				best = d
				toBeat = profit
				pays = true
			}
		}
	}
	return best, pays
}

// betterResponse looks for a distant move that pays, from the last point evaluated. If it finds one, it writes to z the
// point at which the classes concerned have made that move.
func (c *conditions) betterResponse(z, grid []float64) (found bool) {
	if grid == nil {
		return false
	}
	copy(z, c.at)
	for j := range c.classes {
		if d, pays := c.bestDeviation(j, grid); pays {
			for l := d.begin; l < d.end; l++ {
				z[l] = d.x / c.unit
			}
			found = true
			break
		}
	}
	// The search has overwritten the moments, even if z has not moved.
	c.forgetPoint()
	c.evaluate(z)
	return found
}
