package capital

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

const (
	// nearEquilibrium is the residual at which acceleration takes over. Until then the iteration is
	// that of Pakes and McGuire, so that it settles on an equilibrium which theirs could reach.
	nearEquilibrium = 1e-2
	// acceleratedStretch bounds one spell of acceleration.
	acceleratedStretch = 120
	// After a spell of acceleration, the next waits until the residual is retryFactor times smaller than at its start.
	retryFactor = 4
	// stepsInReserve is how many of the allowed steps a spell of acceleration leaves to the loop around it.
	stepsInReserve = 2
	// stepsPerReport is how many steps pass between two reports of progress.
	stepsPerReport = 16
)

// These set the firms' pace, which starts at whole steps.
const (
	// The patience is at least leastPatience. Patient firms' values settle slowly, so it is also at least a part of
	// their horizon, 1/(1 − δ).
	leastPatience   = 40
	patienceHorizon = 0.1
	// The iteration gives up when its steps have shrunk by more than firmsShrinkage.
	firmsShrinkage = 8
)

// These set the length of a state's steps in investment.
const (
	// A reply overshoots if it reverses the last change in expected investment by more than this part of that change.
	overshoot = 0.6
	// The step is multiplied by stepCut after an overshoot, and otherwise by stepGrowth. It stays from shortestStep to 1.
	stepCut      = 0.7
	stepGrowth   = 1.05
	shortestStep = 0.01
)

// iteration moves a guess toward its image. A state's investment takes a shorter step while the
// two firms' replies there overshoot one another.
type iteration struct {
	*bellman
	pace  *pace
	count int
}

// iterate improves x in place and returns the number of steps. The tolerance is in the game's unit.
// It leaves the bellman's quantities at the last guess, and the caller checks the context.
func (b *bellman) iterate(ctx context.Context, x guess, tolerance float64, limit int) int {
	patience := max(leastPatience, patienceHorizon/(1-b.model.DiscountFactor))
	it := &iteration{bellman: b, pace: newPace(1, patience, firmsShrinkage)}
	handover := nearEquilibrium
	for {
		residual := it.residual(ctx, x)
		failed := math.IsNaN(residual) || it.count >= limit || it.pace.cycling() || ctx.Err() != nil
		if residual <= tolerance || failed {
			return it.count
		}
		if it.count%stepsPerReport == 0 {
			reportAccuracy(ctx, residual, tolerance)
		}
		it.pace.observe(residual)
		if residual < handover {
			handover = residual / retryFactor
			it.accelerate(ctx, x, tolerance, limit)
		} else {
			it.advance(x)
		}
	}
}

// residual applies the map to x and returns the largest change.
func (it *iteration) residual(ctx context.Context, x guess) float64 {
	it.count++
	return it.apply(ctx, x)
}

// advance takes a damped step from x toward the image.
func (it *iteration) advance(x guess) {
	for s, lastDrift := range it.drift {
		// Large investments that neither the guess nor the reply makes need no work.
		now := it.investment(x.investment, s)
		reply := it.investment(it.image.investment, s)
		end := len(now)
		for now[end-1] == 0 && reply[end-1] == 0 {
			end--
		}

		// The change in expected investment tells whether the last step overshot.
		drift := 0.0
		for units, p := range reply[:end] {
			drift += float64(units) * (p - now[units])
		}
		it.drift[s] = drift
		if drift*lastDrift < 0 && math.Abs(drift) > overshoot*math.Abs(lastDrift) {
			it.step[s] = max(stepCut*it.step[s], shortestStep)
		} else {
			it.step[s] = min(stepGrowth*it.step[s], 1)
		}

		length := it.investmentStep(s)
		for units, p := range reply[:end] {
			now[units] += length * (p - now[units])
		}
		flush(now[:end])
		x.value[s] += it.valueStep() * (it.image.value[s] - x.value[s])
	}
}

func (it *iteration) investmentStep(s int) float64 { return it.pace.length * it.step[s] }

// valueStep is twice the pace, so values keep taking whole steps after the pace's first cut.
func (it *iteration) valueStep() float64 { return min(1, 2*it.pace.length) }

// active returns the positions in a guess that are worth extrapolating, and the step length of
// each. Most sizes of investment are never chosen, so it keeps only the sizes up to one past the
// largest that is chosen.
func (it *iteration) active(x guess) (positions []int, lengths []float64) {
	for s := range it.states() {
		positions = append(positions, s)
		lengths = append(lengths, it.valueStep())

		now := it.investment(x.investment, s)
		reply := it.investment(it.image.investment, s)
		last := len(now) - 1
		for last > 0 && now[last-1]+now[last]+reply[last-1]+reply[last] == 0 {
			last--
		}
		first := len(x.value) + it.offsets[s]
		for units := range last + 1 {
			positions = append(positions, first+units)
			lengths = append(lengths, it.investmentStep(s))
		}
	}
	return positions, lengths
}

// accelerate extrapolates the damped steps, and moves x to the best point that it meets.
func (it *iteration) accelerate(ctx context.Context, x guess, tolerance float64, limit int) {
	// A point holds the active elements of a guess.
	positions, lengths := it.active(x)
	place := func(point []float64) {
		for k, at := range positions {
			x.all[at] = point[k]
		}
	}
	best := make([]float64, len(positions))
	for k, at := range positions {
		best[k] = x.all[at]
	}

	least := math.Inf(1)
	dampedStep := func(dst, from []float64) {
		place(from)
		residual := it.residual(ctx, x)
		if residual < least {
			least = residual
			copy(best, from)
		}
		copy(dst, from)
		if residual <= tolerance {
			// A point that stays where it is ends the extrapolation.
			return
		}
		for k, at := range positions {
			dst[k] += lengths[k] * (it.image.all[at] - from[k])
		}
	}
	settings := fixedpoint.Settings{MaxIterations: min(acceleratedStretch, limit-it.count-stepsInReserve)}
	_, _ = fixedpoint.Solve(ctx, dampedStep, best, settings) // The caller checks the context.
	place(best)

	// Extrapolation can leave probabilities slightly outside [0, 1].
	clamp(x.investment)
	for s := range it.states() {
		probabilities := it.investment(x.investment, s)
		floats.Scale(1/floats.Sum(probabilities), probabilities)
	}
}

func clamp(probabilities []float64) {
	for k, p := range probabilities {
		probabilities[k] = withinUnit(p)
	}
}

// withinUnit returns the point of [0, 1] that is nearest to x.
func withinUnit(x float64) float64 { return min(max(x, 0), 1) }
