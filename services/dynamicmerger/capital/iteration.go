package capital

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// nearEquilibrium is the residual at which acceleration takes over. Until then the iteration is
	// that of Pakes and McGuire, so that it settles on an equilibrium which theirs could reach.
	nearEquilibrium = 1e-2
	// acceleratedStretch bounds one spell of acceleration.
	acceleratedStretch = 120
)

// pace is a step length that is halved whenever an iteration stops making progress.
type pace struct {
	length, shortest float64
	// patience is the total length of steps that may pass without a new least residual.
	patience, waited, least float64
}

// newPace returns a pace that gives up once its length has shrunk by more than a factor.
func newPace(length, patience, factor float64) *pace {
	return &pace{length: length, shortest: length / factor, patience: patience, least: math.Inf(1)}
}

func (p *pace) observe(residual float64) {
	if p.waited += p.length; residual < 0.99*p.least {
		p.least, p.waited = residual, 0
	} else if p.waited > p.patience {
		p.length, p.least, p.waited = p.length/2, math.Inf(1), 0
	}
}

// cycling reports that shorter steps have not helped.
func (p *pace) cycling() bool { return p.length < p.shortest }

// reportAccuracy reports progress as the digits of accuracy reached.
func reportAccuracy(ctx context.Context, residual, tolerance float64) {
	total := 1 + max(0, int(-math.Log10(tolerance)))
	progress.Report(ctx, "digits of accuracy", int(min(max(-math.Log10(residual), 0), float64(total-1))), total)
}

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
	it := &iteration{bellman: b, pace: newPace(1, max(40, 0.1/(1-b.model.DiscountFactor)), 8)}
	for handover := nearEquilibrium; ; {
		residual := it.residual(ctx, x)
		if residual <= tolerance || math.IsNaN(residual) || it.count >= limit || it.pace.cycling() || ctx.Err() != nil {
			return it.count
		}
		if it.count%16 == 0 {
			reportAccuracy(ctx, residual, tolerance)
		}
		if it.pace.observe(residual); residual < handover {
			handover = residual / 4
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
	for s, last := range it.drift {
		drift, now, reply := 0.0, it.investment(x.investment, s), it.investment(it.image.investment, s)
		end := len(now)
		for now[end-1] == 0 && reply[end-1] == 0 {
			end--
		}
		for units, p := range reply[:end] {
			drift += float64(units) * (p - now[units])
		}
		if it.drift[s] = drift; drift*last < 0 && math.Abs(drift) > 0.6*math.Abs(last) {
			it.step[s] = max(0.7*it.step[s], 0.01)
		} else {
			it.step[s] = min(1.05*it.step[s], 1)
		}
		for units, p := range reply[:end] {
			now[units] += it.pace.length * it.step[s] * (p - now[units])
		}
		flush(now[:end])
		x.value[s] += it.valueStep() * (it.image.value[s] - x.value[s])
	}
}

func (it *iteration) valueStep() float64 { return min(1, 2*it.pace.length) }

// active returns the positions in a guess that are worth extrapolating, and the step length of
// each. Most sizes of investment are never chosen, so it keeps only those up to one past the
// largest that is.
func (it *iteration) active(x guess) (positions []int, lengths []float64) {
	for s, step := range it.step {
		positions, lengths = append(positions, s), append(lengths, it.valueStep())
		first, last := it.offsets[s], it.offsets[s+1]-1
		for last > first && x.investment[last-1]+x.investment[last]+it.image.investment[last-1]+it.image.investment[last] == 0 {
			last--
		}
		for k := first; k <= last; k++ {
			positions, lengths = append(positions, len(x.value)+k), append(lengths, it.pace.length*step)
		}
	}
	return positions, lengths
}

// accelerate extrapolates the damped steps, and moves x to the best point that it meets.
func (it *iteration) accelerate(ctx context.Context, x guess, tolerance float64, limit int) {
	positions, lengths := it.active(x)
	least, best := math.Inf(1), make([]float64, len(positions))
	for k, at := range positions {
		best[k] = x.all[at]
	}
	place := func(point []float64) {
		for k, at := range positions {
			x.all[at] = point[k]
		}
	}
	_, _ = fixedpoint.Solve(ctx, func(dst, from []float64) {
		place(from)
		residual := it.residual(ctx, x)
		if residual < least {
			least = residual
			copy(best, from)
		}
		copy(dst, from)
		for k := 0; !(residual <= tolerance) && k < len(dst); k++ {
			dst[k] += lengths[k] * (it.image.all[positions[k]] - from[k])
		}
	}, best, fixedpoint.Settings{MaxIterations: min(acceleratedStretch, limit-it.count-2)})
	place(best)
	// Extrapolation can leave probabilities slightly outside [0, 1].
	clamp(x.investment)
	for s := range it.step {
		p := it.investment(x.investment, s)
		floats.Scale(1/floats.Sum(p), p)
	}
}

func clamp(probabilities []float64) {
	for k, p := range probabilities {
		probabilities[k] = min(max(p, 0), 1)
	}
}
