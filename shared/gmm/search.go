package gmm

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

const (
	// tolerance bounds the distance left to the minimum, in about standard errors.
	tolerance = 1e-6
	// leastUnit keeps a nearly perfect fit from demanding a distance that rounding does not allow.
	leastUnit = 1e-3
	// sameObjective is the relative difference within which two searches count as reaching the same objective.
	sameObjective = 1e-7
)

// search returns the best θ that is reached from some starts, and adds a run for each start to the result.
func (e *estimator) search(ctx context.Context, r *Result, step int, starts [][]float64) ([]float64, error) {
	if len(e.Nonlinear) == 0 || e.Hold {
		r.Converged = true
		return starts[0], nil
	}
	unit := e.distanceUnit(r)
	settings := leastsquares.Settings{Tolerance: tolerance * unit, MaxIterations: e.MaxIterations}

	var best *leastsquares.Result
	for k, start := range starts {
		end, err := leastsquares.Minimise(ctx, e.concentratedMoments, start, settings)
		// An undefined start fails only its own run.
		if err != nil && (ctx.Err() != nil || !errors.Is(err, leastsquares.ErrUndefined)) {
			return nil, err
		}
		end.Distance /= unit
		r.Runs = append(r.Runs, Run{
			Result:  end,
			Step:    step,
			Start:   k,
			Failure: err,
		})
		if err == nil && (best == nil || better(end, *best)) {
			best = &end
		}
	}
	if best == nil {
		return nil, r.Runs[len(r.Runs)-1].Failure
	}

	// Step two takes its weights from step one, so both steps must converge.
	r.Converged = best.Converged && (step == 1 || r.Converged)
	r.Distance = best.Distance
	return best.X, nil
}

// distanceUnit returns the distance that amounts to about one standard error. With efficient weights it is 1. Until
// then the objective is in squared units of the errors, taken from the first equation that θ₀ moves.
func (e *estimator) distanceUnit(r *Result) float64 {
	if e.whitener != nil {
		return 1
	}
	equation := slices.IndexFunc(r.At.Slopes[0], func(slope []float64) bool { return slope != nil })
	residuals := r.Residuals[equation]
	rootMeanSquare := floats.Norm(residuals, 2) / math.Sqrt(float64(len(residuals)))
	return max(min(rootMeanSquare, 1), leastUnit)
}

// concentratedMoments returns the whitened moments at θ and the best β for that θ, with their derivatives.
func (e *estimator) concentratedMoments(ctx context.Context, theta []float64) ([]float64, [][]float64, error) {
	at, err := e.Evaluate(ctx, theta)
	if err != nil {
		return nil, nil, err
	}
	moments := e.whitenedMoments(at.Outcomes, at.Further)
	e.basis.Project(moments)
	slopes := e.whitenedSlopes(at)
	for _, slope := range slopes {
		e.basis.Project(slope)
	}
	return moments, slopes, nil
}

// better reports whether search a beats search b: by a lower objective, or at the same objective by having converged.
func better(a, b leastsquares.Result) bool {
	if math.Abs(a.SumOfSquares-b.SumOfSquares) <= sameObjective*(1+b.SumOfSquares) {
		return a.Converged && !b.Converged
	}
	return a.SumOfSquares < b.SumOfSquares
}
