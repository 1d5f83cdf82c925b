package efficient

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// leastProfit is the least gain for each unit that lets a column enter the basis.
	leastProfit = 1e-9
	// perturbation is the relative size of the changes to the values that break ties between rows.
	perturbation = 1e-9
	// leastPivot is the smallest entry that a step may divide by, and an entry within roundingError of 0 counts as 0.
	leastPivot    = 1e-7
	roundingError = 1e-13
	// stepsForEachRow bounds the steps of one solve.
	stepsForEachRow = 50
	// none is the position of no row or column.
	none = -1
)

// relaxation is the linear program in which free stations may be sold in part:
//
//	minimise Σ vₛ·yₛ, with 0 ≤ yₛ ≤ 1 and Σ yₛ ≥ bₖ over each cut k
//
// It runs the simplex method on the dual,
//
//	maximise Σ bₖ·λₖ − Σ μₛ, with Σ λₖ − μₛ ≤ vₛ over the cuts of each station s
//
// so that every step gives a bound, and a new cut is a new column. gonum's simplex can do neither.
type relaxation struct {
	values []float64
	// columns holds each station's slack, then each station's μ, then the cuts.
	columns []column
	// basis holds the column of each row, and level holds that column's value.
	basis []int
	level []float64
	// inverse is the inverse of the matrix of the basis's columns.
	inverse [][]float64
	// sold holds y, the prices of the rows.
	sold []float64
}

// column has the same entry, 1 or −1, in each of some rows. gain is its coefficient in the dual's objective.
type column struct {
	rows        []int
	entry, gain float64
}

// newRelaxation returns the program without cuts, whose basis is the slacks.
func newRelaxation(values []float64) *relaxation {
	n := len(values)
	r := &relaxation{
		values:  values,
		columns: make([]column, 2*n),
		basis:   make([]int, n),
		level:   make([]float64, n),
		inverse: make([][]float64, n),
		sold:    make([]float64, n),
	}
	for s, value := range values {
		r.columns[s] = column{rows: []int{s}, entry: 1, gain: 0}
		r.columns[n+s] = column{rows: []int{s}, entry: -1, gain: -1}
		r.basis[s] = s
		// Unequal levels keep the method from going round in circles.
		r.level[s] = value * (1 + perturbation*math.Sin(float64(s)))
		r.inverse[s] = make([]float64, n)
		r.inverse[s][s] = 1
	}
	return r
}

// addCut requires that at least sell of the stations in some rows are sold.
func (r *relaxation) addCut(rows []int, sell int) {
	r.columns = append(r.columns, column{rows: rows, entry: 1, gain: float64(sell)})
}

// isCut reports whether a column is a cut's, and not a slack or a μ.
func (r *relaxation) isCut(column int) bool { return column >= 2*len(r.values) }

// solve stops at the optimum, when ctx ends, or after many steps.
func (r *relaxation) solve(ctx context.Context) {
	direction := make([]float64, len(r.values))
	for range stepsForEachRow * len(r.values) {
		if ctx.Err() != nil {
			return
		}
		entering, profit := r.steepest()
		if entering == none {
			return
		}
		leaving := r.ratioTest(direction, r.columns[entering])
		if leaving == none {
			return
		}
		r.pivot(direction, leaving)
		r.basis[leaving] = entering
		floats.AddScaled(r.sold, profit, r.inverse[leaving])
	}
}

// steepest returns the column whose constraint y breaks most, and by how much. It returns none at the optimum.
func (r *relaxation) steepest() (best int, profit float64) {
	best, profit = none, leastProfit
	for k, c := range r.columns {
		if p := c.gain - c.dot(r.sold); p > profit {
			best, profit = k, p
		}
	}
	return best, profit
}

// ratioTest writes how fast each level falls as a column enters, and returns the row whose level reaches 0 first.
func (r *relaxation) ratioTest(direction []float64, entering column) int {
	leaving := none
	for k, row := range r.inverse {
		direction[k] = entering.dot(row)
		if !(direction[k] > leastPivot) {
			continue
		}
		if leaving == none || r.level[k]*direction[leaving] < r.level[leaving]*direction[k] {
			leaving = k
		}
	}
	return leaving
}

// pivot updates the inverse and the levels for the entering column with this direction, in place of the leaving row's.
func (r *relaxation) pivot(direction []float64, leaving int) {
	pivotRow := r.inverse[leaving]
	floats.Scale(1/direction[leaving], pivotRow)
	r.level[leaving] /= direction[leaving]
	for k, d := range direction {
		if k != leaving && math.Abs(d) > roundingError {
			floats.AddScaled(r.inverse[k], -d, pivotRow)
			r.level[k] = max(0, r.level[k]-d*r.level[leaving])
		}
	}
}

func (c column) dot(x []float64) float64 {
	sum := 0.0
	for _, s := range c.rows {
		sum += x[s]
	}
	return c.entry * sum
}

// bound returns Σ bₖ·λₖ + Σ min(0, vₛ − Σ λₖ). That is a lower bound for any λ ≥ 0, so it owes nothing to
// the accuracy of the steps.
func (r *relaxation) bound() float64 {
	bound := 0.0
	margins := slices.Clone(r.values)
	for row, k := range r.basis {
		if !r.isCut(k) {
			continue
		}
		lambda := r.level[row]
		bound += r.columns[k].gain * lambda
		for _, s := range r.columns[k].rows {
			margins[s] -= lambda
		}
	}
	for _, margin := range margins {
		bound += min(0, margin)
	}
	return bound
}
