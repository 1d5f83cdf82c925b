package radio

import "math"

// Where listeners' coefficients differ widely, an owner's profit can have two peaks: one that serves
// everyone, and one that gives up the most sensitive. In random markets that took a ratio above 3.
const twoPeaksRatio = 2

// deviationGrid returns the values of x to try against a solution, or nil if the coefficients are close.
func deviationGrid(listeners []Listener) (grid []float64) {
	least, most, utility := math.Inf(1), 0.0, 0.0
	for _, l := range listeners {
		least, most = min(least, -l.Coefficient), max(most, -l.Coefficient)
		for _, u := range l.Utility {
			utility = max(utility, u)
		}
	}
	// A logit monopolist's best x lies between 1/|β| and (2 + utility)/|β|.
	for x := 0.5 / most; most > twoPeaksRatio*least && x < (4+utility)/least; x *= 1.15 {
		grid = append(grid, x)
	}
	return grid
}

// profitAfter returns the profit of the owner of class j, in units of the rules' money, when some of its
// stations move to x from the last point evaluated: up to most in each class from begin up to end. It
// overwrites the cohorts' moments.
func (c *conditions) profitAfter(j, begin, end int, most, x float64) (profit float64) {
	moved := func(l int) float64 {
		if l < begin || l >= end {
			return 0
		}
		return min(most, c.classes[l].owned)
	}
	owner := c.classes[j]
	for g, m := range c.cohorts {
		pull := func(l int) float64 { return c.pull[g][l] * math.Exp(m.coefficient*(x-c.x[l])) }
		clear(c.total)
		for l, k := range c.classes {
			if c.total[k.format] += (k.count - moved(l)) * c.pull[g][l]; moved(l) > 0 {
				c.total[k.format] += moved(l) * pull(l)
			}
		}
		m.update(c.total)
		for l := owner.begin; l < owner.end; l++ {
			k := &c.classes[l]
			price := c.price[k.format]
			for d := begin; d < end; d++ {
				price += c.slope[k.format*c.formats+c.classes[d].format] * moved(d) * (x - c.x[d])
			}
			profit += price * m.first[k.format] * ((k.owned-moved(l))*c.x[l]*c.pull[g][l] + moved(l)*x*pull(l))
		}
	}
	for l := owner.begin; l < owner.end; l++ {
		k := &c.classes[l]
		profit -= k.slotCost * ((k.owned-moved(l))*c.x[l] + moved(l)*x)
	}
	return profit
}

// betterResponse looks for a distant move that pays, from the last point evaluated: by one station, by an
// owner's class, or by all its stations. If it finds one, it writes to z the point at which the classes
// concerned have made it.
func (c *conditions) betterResponse(z, grid []float64) (found bool) {
	if grid == nil {
		return false
	}
	copy(z, c.at)
	for j := 0; j < len(c.classes) && !found; j++ {
		k, best := c.classes[j], c.profitAfter(j, 0, 0, 0, 0)*(1+1e-9)
		try := func(begin, end int, most float64) {
			for _, x := range grid {
				if profit := c.profitAfter(j, begin, end, most, x); profit > best+1e-15*c.unit {
					copy(z, c.at)
					for l := begin; l < end; l++ {
						z[l] = x / c.unit
					}
					best, found = profit, true
				}
			}
		}
		if try(j, j+1, 1); k.owned > 1 {
			try(j, j+1, k.owned)
		}
		if j == k.begin && k.end > j+1 {
			try(j, k.end, MaxStations)
		}
	}
	c.at = c.at[:0]
	c.evaluate(z)
	return found
}
