package radio

import (
	"context"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// stageAttempts bounds the runs of Newton's method in one stage game, and newtonIterations bounds each run.
	stageAttempts    = 6
	newtonIterations = 50

	// The slow adjustment between two runs takes this part of each step. It only has to end near enough to a
	// solution for Newton's method, so its tolerance is loose.
	adjustmentWeight     = 0.25
	adjustmentTolerance  = 1e-6
	adjustmentIterations = 5000
)

// noEquilibrium says why no equilibrium of a stage game was found.
type noEquilibrium string

func (e noEquilibrium) Error() string { return string(e) }

const tooDiverse = "There may be none in which like stations act alike; listeners' coefficients that differ less avoid that"

// equilibrium leaves the conditions at the Nash equilibrium among the classes. It overwrites start.
//
// A root of the first-order conditions, from [roots.Newton], counts only if every owner's profit is at a local maximum
// and no distant response on the grid pays more. Otherwise the stations adjust slowly towards higher profit, and
// Newton's method finishes from there. The adjustment begins at the distant response if there is one, and else at 0.
func (c *conditions) equilibrium(ctx context.Context, start, grid []float64) error {
	newton := roots.Settings{Tolerance: c.tolerance, MaxIterations: newtonIterations}
	adjustment := fixedpoint.Settings{Tolerance: adjustmentTolerance, MaxIterations: adjustmentIterations}
	for attempt := 1; ; attempt++ {
		root, err := roots.Newton(ctx, c.system, start, newton)
		if err != nil {
			return err
		}

		if flaw := c.flaw(root); flaw != "" {
			if attempt > 1 {
				return noEquilibrium(flaw)
			}
			clear(start)
		} else {
			deviates := c.betterResponse(start, grid)
			if !deviates {
				return nil
			}
			if attempt == stageAttempts {
				return noEquilibrium("at each solution of its first-order conditions, an owner gains by a large change. " + tooDiverse)
			}
		}

		adjusted, err := fixedpoint.Relax(ctx, c.adjust, start, adjustmentWeight, adjustment)
		if err != nil {
			return err
		}
		copy(start, adjusted.X)
	}
}

// flaw says why the end of Newton's method is no local equilibrium, or returns "".
func (c *conditions) flaw(r roots.Result) string {
	switch {
	case math.IsInf(r.Residual, 1):
		return "a station has no listeners at all, or a number overflows. " +
			"Check the units of the costs, the utilities and the coefficients"
	case !r.Converged:
		return fmt.Sprintf("its first-order conditions stay %.2g from holding", r.Residual)
	case !c.concave():
		return "where its first-order conditions hold, an owner's profit is not at a maximum. " + tooDiverse
	}
	return ""
}

// adjust moves every class from z in the direction in which its owner's profit rises, but not below 0.
func (c *conditions) adjust(dst, z []float64) {
	c.system(dst, nil, z)
	for j := range dst {
		dst[j] = z[j] - dst[j]
	}
}

// result returns the choice x and the profit of a station in class j, at an equilibrium.
func (c *conditions) result(j int) (x, profit float64) {
	if c.idle(j) {
		return 0, 0
	}
	k := &c.classes[j]
	x = max(0, c.x[j])
	margin := c.price[k.format]*c.share[j] - k.slotCost
	return x, c.money * margin * x
}
