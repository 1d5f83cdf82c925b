package pricing

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

// oneSided is a map ζ whose fixed points are a one-sided game's markups, measured in utility: μ = |β|·(p − c).
type oneSided interface {
	// apply writes ζ(μ).
	apply(dst, markup []float64)
	// conditions returns F at the given prices.
	conditions(price []float64) []float64
	// state returns the demand at the given markups.
	state(markup []float64) *demand.State
	// slack is about the size of ζ − μ where F is 1.
	slack() float64
}

func newOneSided(g Game) oneSided {
	if g.Demand.IsNestedLogit() {
		return newMarkupMap(g)
	}
	return newTasteMap(g)
}

// markups returns a one-sided game's μ at the given prices.
func (g Game) markups(price []float64) []float64 {
	markup := make([]float64, len(price))
	floats.SubTo(markup, price, g.Cost)
	floats.Scale(-onlyLogit(g.Demand).PriceCoefficient, markup)
	return markup
}

// indices writes a one-sided game's demand indices at the given markups: v = δ + β·c − μ.
func (g Game) indices(dst, markup []float64) {
	floats.AddScaledTo(dst, g.Demand.Quality, onlyLogit(g.Demand).PriceCoefficient, g.Cost)
	floats.Sub(dst, markup)
}

// These are the lengths of an accelerated stretch of the iteration and of a damped one.
const (
	quickIterations  = 100
	dampedIterations = 3 * quickIterations
)

// iterate solves μ = ζ(μ) − offset from start. A nil offset is zero. With tight nests and a dominant
// firm the plain map can cycle, so damped stretches alternate with the accelerated ones.
func iterate(ctx context.Context, z oneSided, start, offset []float64, s Settings) (fixedpoint.Result, error) {
	step := func(dst, markup []float64) {
		z.apply(dst, markup)
		if offset != nil {
			floats.Sub(dst, offset)
		}
	}
	used := 0
	stretch := func(n int) fixedpoint.Settings {
		return fixedpoint.Settings{Tolerance: s.aim() * z.slack(), MaxIterations: min(n, s.MaxIterations-used)}
	}
	best := fixedpoint.Result{X: start, Residual: math.Inf(1)}
	for {
		quick, err := fixedpoint.Solve(ctx, step, start, stretch(quickIterations))
		used += quick.Iterations
		if quick.Residual < best.Residual {
			best = quick
		}
		if err != nil || best.Converged || used >= s.MaxIterations || math.IsInf(quick.Residual, 1) {
			best.Iterations = used
			return best, err
		}

		// A cancellation during the damped stretch is reported by the next call of Solve.
		damped, _ := fixedpoint.Relax(ctx, step, start, 1, stretch(dampedIterations))
		start = damped.X
		used += damped.Iterations
	}
}
