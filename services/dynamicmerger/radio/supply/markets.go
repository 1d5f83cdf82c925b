package supply

import (
	"math"
	"slices"
)

// Fitted describes a market's average station in an average month. Its lists are by format.
type Fitted struct {
	// PriceScale is θ₁, at which mean revenue is as observed. It is NaN if none is.
	PriceScale                                               float64
	Utility, MarginalCost, FringeUtility, FringeMarginalCost []float64
	// Unseen lists the formats that none of its stations outside the fringe ever had.
	Unseen []int
}

func (p Problem) describe(rows []row, groups []Group) []Fitted {
	fitted, observed, predicted := make([]Fitted, len(p.Markets)), make([]float64, len(p.Markets)), make([]float64, len(p.Markets))
	for _, r := range rows {
		if slope := min(groups[p.Markets[r.market].Group].Slope, 0); !math.IsNaN(r.Revenue) {
			observed[r.market], predicted[r.market] = observed[r.market]+r.Revenue, predicted[r.market]+r.Rating*(1+slope*r.crowding)*r.Advertising
		}
	}
	for g, group := range groups {
		both := func(of func(*row) float64) (active, fringe cells) {
			for _, inFringe := range []bool{false, true} {
				own := slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return p.Markets[r.market].Group != g || r.Fringe != inFringe })
				active, fringe = fringe, p.newCells(own, column(own, of))
			}
			return active, fringe
		}
		utility, fringeUtility := both(func(r *row) float64 { return r.utility - r.trend })
		cost, fringeCost := both(group.cost)
		for k, m := range p.Markets {
			if m.Group != g {
				continue
			}
			fitted[k] = Fitted{observed[k] / predicted[k], utility.at(k, fringeUtility), cost.at(k, fringeCost), fringeUtility.at(k, utility), fringeCost.at(k, cost), nil}
			for f, gap := range utility.gaps[k] {
				if math.IsNaN(gap) {
					fitted[k].Unseen = append(fitted[k].Unseen, f)
				}
			}
		}
	}
	return fitted
}

// average is a running mean.
type average struct{ sum, count float64 }

func (a *average) add(x float64) { a.sum, a.count = a.sum+x, a.count+1 }

// or returns the mean, if there is one.
func (a average) or(otherwise float64) float64 {
	if a.count == 0 {
		return otherwise
	}
	return a.sum / a.count
}

// cells holds the means of some values: by format, and each market's gap from that, which is NaN in a format that
// it never had.
type cells struct {
	byFormat []float64
	gaps     [][]float64
}

// at returns a market's means. A gap that it lacks is that of its other kind of station, or else its mean gap.
func (c cells) at(market int, other cells) []float64 {
	var usual average
	for _, gap := range c.gaps[market] {
		if !math.IsNaN(gap) {
			usual.add(gap)
		}
	}
	means := slices.Clone(c.byFormat)
	for f := range means {
		gaps := []float64{c.gaps[market][f], other.gaps[market][f], usual.or(0)}
		means[f] += gaps[slices.IndexFunc(gaps, func(gap float64) bool { return !math.IsNaN(gap) })]
	}
	return means
}

// newCells shrinks each gap by the part of its variance that comes from sampling, since noise in profits would
// make owners seem to ignore them.
func (p Problem) newCells(rows []row, values []float64) (c cells) {
	formats := len(p.Formats)
	var all, between average
	byFormat, sums := make([]average, formats), make([]average, len(p.Markets)*formats)
	for k, r := range rows {
		all.add(values[k])
		byFormat[r.Format].add(values[k])
		sums[r.market*formats+r.Format].add(values[k])
	}
	squares, freedom := 0.0, 0.0
	for k, r := range rows {
		cell := sums[r.market*formats+r.Format]
		squares, freedom = squares+math.Pow(values[k]-cell.or(0), 2), freedom+1-1/cell.count
	}
	within := squares / max(freedom, 1)
	for k, cell := range sums {
		if cell.count > 0 {
			between.add(math.Pow(cell.or(0)-byFormat[k%formats].or(0), 2) - within/cell.count)
		}
	}
	for _, mean := range byFormat {
		c.byFormat = append(c.byFormat, mean.or(all.or(0)))
	}
	spread := max(between.or(0), math.SmallestNonzeroFloat32)
	for market := range slices.Chunk(sums, formats) {
		gaps := make([]float64, formats)
		for f, cell := range market {
			gaps[f] = spread / (spread + within/cell.count) * (cell.or(math.NaN()) - c.byFormat[f])
		}
		c.gaps = append(c.gaps, gaps)
	}
	return c
}
