// Package bootstrap carries the sampling error of estimated demand into the effects of a deal.
//
// It is a parametric bootstrap. Each draw takes the parameters from the normal distribution of their estimates, and the
// caller recovers qualities and costs and simulates the deal at those parameters. An interval is a pair of quantiles
// of an effect over the draws.
package bootstrap

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/mergerlab/mergerlab/internal/quantile"
	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// firstStream keeps the draws' streams apart from those of the solvers' random starts, which share the seed.
const firstStream = 1 << 32

// Estimate names a parameter that is drawn.
type Estimate struct {
	Side int
	Name string
}

// Sampler draws the parameters of a demand.
type Sampler struct {
	sides     []systems.Parameters
	estimates []Estimate
	normal    *distmv.Normal
}

// NewSampler takes the sides at their estimates, and the covariance of some of those. It reports whether the
// covariance is positive definite.
func NewSampler(sides []systems.Parameters, estimates []Estimate, covariance mat.Symmetric) (s *Sampler, definite bool) {
	means := make([]float64, len(estimates))
	for k, e := range estimates {
		means[k], _ = sides[e.Side].Estimate(e.Name)
	}
	normal, definite := distmv.NewNormal(means, covariance, nil)
	return &Sampler{sides: sides, estimates: estimates, normal: normal}, definite
}

// draw returns the parameters of a seed's k-th draw.
func (s *Sampler) draw(seed uint64, k int) []systems.Parameters {
	random := stream.Numbered(seed, firstStream+uint64(k))
	values := make([]float64, len(s.estimates))
	for i := range values {
		values[i] = random.NormFloat64()
	}
	s.normal.TransformNormal(values, values)

	sides := slices.Clone(s.sides)
	for i, e := range s.estimates {
		sides[e.Side] = sides[e.Side].With(e.Name, values[i])
	}
	return sides
}

// Simulation returns the effects of a deal at some parameters, always in the same order and with NaN for an effect that
// is not to be trusted. It returns nil if it has none.
type Simulation func(ctx context.Context, sides []systems.Parameters) (effects []float64, err error)

// Draws holds the effects at each draw, or nil for a draw that is no demand system.
type Draws [][]float64

// Run simulates the deal at each of some draws. A job spreads the draws over its workers.
func (s *Sampler) Run(ctx context.Context, seed uint64, count int, simulate Simulation) (Draws, error) {
	return parallel.Map(ctx, "bootstrap", count, func(ctx context.Context, k int) ([]float64, error) {
		sides := s.draw(seed, k)
		if !systems.AllInRange(sides) {
			return nil, nil
		}
		return simulate(ctx, sides)
	})
}

// Interval is a central interval of one effect.
type Interval struct {
	// Lower and Upper are NaN if fewer than two draws have the effect.
	Lower, Upper float64
	// Draws counts those that have the effect.
	Draws int
}

// Interval returns the interval that holds a share of the draws of one effect.
func (d Draws) Interval(effect int, level float64) Interval {
	var seen []float64
	for _, draw := range d {
		if draw != nil && !math.IsNaN(draw[effect]) {
			seen = append(seen, draw[effect])
		}
	}
	if len(seen) < 2 {
		return Interval{Lower: math.NaN(), Upper: math.NaN(), Draws: len(seen)}
	}
	lower, upper := quantile.Interpolated.Interval(seen, level)
	return Interval{Lower: lower, Upper: upper, Draws: len(seen)}
}
