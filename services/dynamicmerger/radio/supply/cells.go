package supply

import (
	"math"
	"slices"
)

// average is a running mean.
type average struct{ sum, count float64 }

func (a *average) add(x float64) {
	a.sum += x
	a.count++
}

// or returns the mean, or otherwise if there are no values.
func (a average) or(otherwise float64) float64 {
	if a.count == 0 {
		return otherwise
	}
	return a.sum / a.count
}

// cells holds the means of a variable. A cell is one format in one market.
type cells struct {
	// byFormat holds the mean over all markets.
	byFormat []float64
	// gaps holds each cell's gap from that mean, by market and format. The gap is NaN in a cell without rows.
	gaps [][]float64
}

// newCells takes a variable's means over some rows. It shrinks each gap by the part of its variance that comes from
// sampling, since noise in profits would make owners seem to ignore profits.
func (p Problem) newCells(rows []row, of variable) cells {
	formats := len(p.Formats)
	values := column(rows, of)
	var overall average
	byFormat := make([]average, formats)
	byCell := make([][]average, len(p.Markets))
	for market := range byCell {
		byCell[market] = make([]average, formats)
	}
	for k, r := range rows {
		overall.add(values[k])
		byFormat[r.Format].add(values[k])
		byCell[r.market][r.Format].add(values[k])
	}

	// A format that no market has gets the mean over all formats.
	var c cells
	for _, mean := range byFormat {
		c.byFormat = append(c.byFormat, mean.or(overall.or(0)))
	}

	within := withinVariance(rows, values, byCell)
	between := betweenVariance(byCell, c.byFormat, within)
	for _, market := range byCell {
		gaps := make([]float64, formats)
		for f, cell := range market {
			reliability := between / (between + within/cell.count)
			gaps[f] = reliability * (cell.or(math.NaN()) - c.byFormat[f])
		}
		c.gaps = append(c.gaps, gaps)
	}
	return c
}

// withinVariance returns the variance of the rows' values about the means of their cells.
func withinVariance(rows []row, values []float64, byCell [][]average) float64 {
	var squares, freedom float64
	for k, r := range rows {
		cell := byCell[r.market][r.Format]
		squares += math.Pow(values[k]-cell.or(0), 2)
		// The rows of a cell lose one degree of freedom between them.
		freedom = freedom + 1 - 1/cell.count
	}
	return squares / max(freedom, 1)
}

// betweenVariance returns the variance of the cells' true gaps, which is that of their sampled gaps less what the
// variance within cells adds. The result is a divisor, so it stays above 0.
func betweenVariance(byCell [][]average, byFormat []float64, within float64) float64 {
	var variance average
	for _, market := range byCell {
		for f, cell := range market {
			if cell.count > 0 {
				variance.add(math.Pow(cell.or(0)-byFormat[f], 2) - within/cell.count)
			}
		}
	}
	return max(variance.or(0), math.SmallestNonzeroFloat32)
}

// at returns a market's means by format. Where the market has no rows in a format, it borrows the gap of its other kind
// of station, which other holds. Failing that, it takes its own mean gap over the formats.
func (c cells) at(market int, other cells) []float64 {
	var usual average
	for _, gap := range c.gaps[market] {
		if !math.IsNaN(gap) {
			usual.add(gap)
		}
	}
	means := slices.Clone(c.byFormat)
	for f := range means {
		gap := c.gaps[market][f]
		if math.IsNaN(gap) {
			gap = other.gaps[market][f]
		}
		if math.IsNaN(gap) {
			gap = usual.or(0)
		}
		means[f] += gap
	}
	return means
}

// unseen lists the formats in which a market has no rows.
func (c cells) unseen(market int) []int {
	var formats []int
	for f, gap := range c.gaps[market] {
		if math.IsNaN(gap) {
			formats = append(formats, f)
		}
	}
	return formats
}
