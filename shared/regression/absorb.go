package regression

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Effects holds fixed effects in several dimensions: for each, every row's level, counted from 0.
type Effects [][]int

// ErrNotAbsorbed means that the levels are too weakly connected for the iteration to settle.
var ErrNotAbsorbed = errors.New("the fixed effects could not be absorbed, since their levels are too weakly connected")

const maxSweeps = 20_000

// Levels returns how many coefficients the effects stand for, if all their levels are connected.
func (e Effects) Levels() int {
	levels := min(len(e), 1)
	for _, labels := range e {
		levels += distinct(labels) - 1
	}
	return levels
}

// Absorb returns the residual of a column on a dummy for every level, by conjugate gradients with each
// level's count as preconditioner. One that the effects span becomes exact zeros. With no effects it
// returns the column itself.
func (e Effects) Absorb(ctx context.Context, column []float64) ([]float64, error) {
	if len(e) == 0 {
		return column, nil
	}
	rest := Demean(column, e[0])
	if len(e) == 1 {
		return rest, nil
	}
	var counts, means, direction [][]float64
	for _, labels := range e {
		count := make([]float64, slices.Max(labels)+1)
		for _, level := range labels {
			count[level]++
		}
		counts, means, direction = append(counts, count), append(means, make([]float64, len(count))), append(direction, make([]float64, len(count)))
	}
	size, change, last := floats.Norm(rest, 2), make([]float64, len(rest)), 1.0
	for sweep := 0; ctx.Err() == nil; sweep++ {
		left := e.levelMeans(means, rest, counts)
		if left <= 1e-28*size*size {
			if floats.Norm(rest, 2) <= 1e-9*size {
				clear(rest)
			}
			return rest, nil
		}
		if sweep == maxSweeps {
			return nil, ErrNotAbsorbed
		}
		clear(change)
		for d, labels := range e {
			floats.AddScaledTo(direction[d], means[d], left/last, direction[d])
			for row, level := range labels {
				change[row] += direction[d][level]
			}
		}
		floats.AddScaled(rest, -left/floats.Dot(change, change), change)
		last = left
	}
	return nil, ctx.Err()
}

// levelMeans sets the column's mean in each level, and returns the sum of squares that they explain.
func (e Effects) levelMeans(means [][]float64, column []float64, counts [][]float64) (explained float64) {
	for d, labels := range e {
		clear(means[d])
		for row, level := range labels {
			means[d][level] += column[row]
		}
		for level, sum := range means[d] {
			means[d][level] = sum / max(counts[d][level], 1)
			explained += sum * means[d][level]
		}
	}
	return explained
}
