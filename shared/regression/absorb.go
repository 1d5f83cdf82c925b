package regression

import (
	"context"
	"errors"

	"gonum.org/v1/gonum/floats"
)

// Effects holds fixed effects in several dimensions: for each, every row's level, counted from 0.
type Effects [][]int

// ErrNotAbsorbed means that the levels are too weakly connected for the iteration to settle.
var ErrNotAbsorbed = errors.New("the fixed effects could not be absorbed, since their levels are too weakly connected")

const (
	maxSweeps = 20_000
	// The sweeps end when the levels explain no more than settledShare of the column's sum of squares.
	settledShare = 1e-28
	// A column that keeps no more than these shares of its length is rounding error, after demeaning and after sweeps.
	spannedByMeans  = 1e-10
	spannedBySweeps = 1e-9
)

// Demean returns a column less its mean within each group. Groups count from 0, and nil makes all
// rows one group. A column that is constant within groups, up to rounding, becomes exact zeros.
func Demean(column []float64, groups []int) []float64 {
	rest := make([]float64, len(column))
	if groups == nil {
		// The rows are added in order, as within a group. floats.Sum would round differently.
		sum := 0.0
		for _, x := range column {
			sum += x
		}
		mean := sum / float64(len(column))
		for row, x := range column {
			rest[row] = x - mean
		}
	} else {
		d := newDimension(groups[:len(column)])
		d.average(column)
		for row, level := range d.levels {
			rest[row] = column[row] - d.means[level]
		}
	}
	if floats.Norm(rest, 2) <= spannedByMeans*floats.Norm(column, 2) {
		clear(rest)
	}
	return rest
}

// Levels returns how many coefficients the effects stand for, if all their levels are connected.
func (e Effects) Levels() int {
	if len(e) == 0 {
		return 0
	}
	// The dimensions share one intercept.
	count := 1
	for _, levels := range e {
		count += distinct(levels) - 1
	}
	return count
}

// Absorb returns the residual of a column on a dummy for every level. A column that the effects span becomes exact
// zeros. With no effects Absorb returns the column itself, and with one dimension it is [Demean].
func (e Effects) Absorb(ctx context.Context, column []float64) ([]float64, error) {
	if len(e) == 0 {
		return column, nil
	}
	rest := Demean(column, e[0])
	if len(e) == 1 {
		return rest, nil
	}
	if err := e.sweep(ctx, rest); err != nil {
		return nil, err
	}
	return rest, nil
}

// sweep takes every dimension's effects out of rest, by conjugate gradients with each level's count as preconditioner.
// The preconditioned gradient is then the mean of rest in each level.
func (e Effects) sweep(ctx context.Context, rest []float64) error {
	dimensions := make([]dimension, len(e))
	directions := make([][]float64, len(e))
	for k, levels := range e {
		dimensions[k] = newDimension(levels)
		directions[k] = make([]float64, len(dimensions[k].means))
	}
	length := floats.Norm(rest, 2)
	change := make([]float64, len(rest))
	lastExplained := 1.0
	for sweep := 0; ctx.Err() == nil; sweep++ {
		// Measure the sum of squares that the levels' means still explain.
		explained := 0.0
		for _, d := range dimensions {
			d.average(rest)
			for level, sum := range d.sums {
				explained += sum * d.means[level]
			}
		}
		if explained <= settledShare*length*length {
			if floats.Norm(rest, 2) <= spannedBySweeps*length {
				clear(rest)
			}
			return nil
		}
		if sweep == maxSweeps {
			return ErrNotAbsorbed
		}

		// Turn the means into a direction that is conjugate to the earlier directions, and move the best way along it.
		clear(change)
		for k, d := range dimensions {
			direction := directions[k]
			floats.AddScaledTo(direction, d.means, explained/lastExplained, direction)
			for row, level := range d.levels {
				change[row] += direction[level]
			}
		}
		floats.AddScaled(rest, -explained/floats.Dot(change, change), change)
		lastExplained = explained
	}
	return ctx.Err()
}

// dimension averages columns within the levels of one dimension of fixed effects.
type dimension struct {
	// levels gives each row's level.
	levels []int
	// counts holds each level's number of rows. sums and means describe the column that was averaged last.
	counts, sums, means []float64
}

func newDimension(levels []int) dimension {
	size := 0
	for _, level := range levels {
		size = max(size, level+1)
	}
	d := dimension{
		levels: levels,
		counts: make([]float64, size),
		sums:   make([]float64, size),
		means:  make([]float64, size),
	}
	for _, level := range levels {
		d.counts[level]++
	}
	return d
}

// average sets a column's sum and mean in each level. A level without rows has the mean 0.
func (d dimension) average(column []float64) {
	clear(d.sums)
	for row, level := range d.levels {
		d.sums[level] += column[row]
	}
	for level, sum := range d.sums {
		d.means[level] = sum / max(d.counts[level], 1)
	}
}
