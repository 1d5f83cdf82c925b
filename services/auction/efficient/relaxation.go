package efficient

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	// columns holds each station's slack, then each one's μ, then the cuts.
	columns []column
	// basis holds the column of each row, and level its value.
	basis   []int
	level   []float64
	inverse [][]float64
	// sold holds y, the prices of the rows.
	sold []float64
}

// column has one entry, 1 or −1, in each of some rows.
type column struct {
	rows        []int
	entry, gain float64
}

const tolerance = 1e-9

func newRelaxation(values []float64) *relaxation {
	n := len(values)
	r := &relaxation{values: values, columns: make([]column, 2*n), sold: make([]float64, n)}
	for s, v := range values {
		r.columns[s], r.columns[n+s] = column{[]int{s}, 1, 0}, column{[]int{s}, -1, -1}
		// Unequal levels keep the method from going round in circles.
		r.basis, r.level = append(r.basis, s), append(r.level, v*(1+tolerance*math.Sin(float64(s))))
		r.inverse = append(r.inverse, make([]float64, n))
		r.inverse[s][s] = 1
	}
	return r
}

func (r *relaxation) addCut(stations []int, sell int) {
	r.columns = append(r.columns, column{stations, 1, float64(sell)})
}

// solve stops at the optimum, when ctx ends, or after many steps.
func (r *relaxation) solve(ctx context.Context) {
	direction := make([]float64, len(r.values))
	for step := 0; step < 50*len(r.values) && ctx.Err() == nil; step++ {
		entering, profit := r.steepest()
		if entering < 0 {
			return
		}
		c, leaving := r.columns[entering], -1
		for k, row := range r.inverse {
			direction[k] = c.dot(row)
			if direction[k] > 1e-7 && (leaving < 0 || r.level[k]*direction[leaving] < r.level[leaving]*direction[k]) {
				leaving = k
			}
		}
		if leaving < 0 {
			return
		}
		pivot := r.inverse[leaving]
		floats.Scale(1/direction[leaving], pivot)
		r.level[leaving] /= direction[leaving]
		for k, d := range direction {
			if k != leaving && math.Abs(d) > 1e-13 {
				floats.AddScaled(r.inverse[k], -d, pivot)
				r.level[k] = max(0, r.level[k]-d*r.level[leaving])
			}
		}
		floats.AddScaled(r.sold, profit, pivot)
		r.basis[leaving] = entering
	}
}

func (c column) dot(x []float64) float64 {
	sum := 0.0
	for _, s := range c.rows {
		sum += x[s]
	}
	return c.entry * sum
}

// steepest returns the column whose constraint y breaks most, and by how much, or −1.
func (r *relaxation) steepest() (best int, profit float64) {
	best, profit = -1, tolerance
	for k, c := range r.columns {
		if p := c.gain - c.dot(r.sold); p > profit {
			best, profit = k, p
		}
	}
	return best, profit
}

// bound returns Σ bₖ·λₖ + Σ min(0, vₛ − Σ λₖ). That is a lower bound for any λ ≥ 0, so it owes nothing to
// the accuracy of the steps.
func (r *relaxation) bound() float64 {
	bound, margins := 0.0, slices.Clone(r.values)
	for row, k := range r.basis {
		if k >= 2*len(r.values) {
			bound += r.columns[k].gain * r.level[row]
			for _, s := range r.columns[k].rows {
				margins[s] -= r.level[row]
			}
		}
	}
	for _, margin := range margins {
		bound += min(0, margin)
	}
	return bound
}
