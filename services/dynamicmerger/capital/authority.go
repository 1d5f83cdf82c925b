package capital

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// reviewBudget is how many times MaxIterations all rounds together may take.
	reviewBudget = 4
	// nearPolicy is the gap between a policy and its best reply at which acceleration takes over.
	nearPolicy = 0.05
)

// review searches for a Markov-perfect policy as the paper does: the firms settle under the current
// policy, and the authority then moves toward its best reply. It moves only part of the way, because
// approving mergers invites entry for buyout, which makes it want to block them.
type review struct {
	*bellman
	MarkovPerfect
	firms    guess
	settings Settings
	// reply is the authority's best reply to the current approvals.
	reply      []float64
	iterations int
}

// solveWithoutCommitment starts from the bellman's approvals, and the firms from x.
func (b *bellman) solveWithoutCommitment(ctx context.Context, p MarkovPerfect, x guess, s Settings) (*Equilibrium, error) {
	s = b.withDefaults(s)
	r := &review{bellman: b, MarkovPerfect: p, firms: x, settings: s, reply: make([]float64, b.states())}
	tolerance := s.Tolerance / b.unit
	pace := newPace(0.25, 6, 32)
	for gap, handover := 1.0, nearPolicy; !r.spent() && !pace.cycling() && ctx.Err() == nil; {
		if gap = r.round(ctx, max(gap/1000, tolerance/100)); gap <= tolerance/2 || math.IsNaN(gap) {
			break
		}
		reportAccuracy(ctx, gap, tolerance)
		if pace.observe(gap); gap > handover {
			r.advance(b.approval, pace.length)
		} else if handover = gap / 4; r.accelerate(ctx, pace.length, tolerance) {
			break
		}
	}

	r.round(ctx, tolerance/100)
	e, err := b.conclude(ctx, x, &p, s)
	e.Iterations, e.Residual = r.iterations, max(e.Residual, b.unit*floats.Distance(r.reply, b.approval, math.Inf(1)))
	e.Converged = e.Converged && e.Residual <= s.Tolerance
	return e, err
}

func (r *review) spent() bool { return r.iterations >= reviewBudget*r.settings.MaxIterations }

// round solves the firms' game to a tolerance, finds the authority's best reply and returns its
// distance from the approvals, or what the tolerance could hide of that. The proposal's own cost
// is sunk when the authority decides.
func (r *review) round(ctx context.Context, tolerance float64) float64 {
	r.iterations += r.iterate(progress.WithListener(ctx, nil), r.firms, tolerance, r.settings.MaxIterations)
	c := r.follow(r.firms)
	c.tolerance = tolerance * r.unit
	atStart, atProduction := make([]float64, r.states()), make([]float64, r.states())
	for s := range atStart {
		atStart[s], atProduction[s] = -r.proposal[s]*r.blockingCost(r.approval[s]), r.statics[s].ConsumerSurplus
		if r.Objective == AggregateValue {
			atStart[s], atProduction[s] = atStart[s]-r.fee[s], r.surplus(r.statics, s)-r.outlay[s]-r.outlay[r.mirror(s)]
		}
	}
	value, _ := c.evaluate(ctx, atStart, atProduction) // The caller checks the context.
	for s := range r.reply {
		if mirror := r.mirror(s); r.merged(s) > 0 && s <= mirror {
			blocked, _ := r.BlockingCost.below(value.production[s] - r.afterMerger(value.production, s))
			r.reply[s], r.reply[mirror] = 1-blocked, 1-blocked
		}
	}
	return max(floats.Distance(r.reply, r.approval, math.Inf(1)), 25*tolerance)
}

// advance writes a step from the approvals toward the reply. dst may be the approvals.
func (r *review) advance(dst []float64, length float64) {
	for s, a := range r.approval {
		dst[s] = a + length*(r.reply[s]-a)
	}
}

// accelerate extrapolates the damped steps. It keeps the result if that is nearer a fixed point,
// and reports whether it is one.
func (r *review) accelerate(ctx context.Context, length, tolerance float64) bool {
	var (
		least         = math.Inf(1)
		policy, firms []float64
	)
	_, _ = fixedpoint.Solve(ctx, func(dst, approval []float64) { // The caller checks the context.
		copy(r.approval, approval)
		clamp(r.approval)
		if gap := r.round(ctx, max(min(least, nearPolicy)/1e4, tolerance/100)); gap < least {
			least, policy, firms = gap, append(policy[:0], r.approval...), append(firms[:0], r.firms.all...)
			reportAccuracy(ctx, gap, tolerance)
		}
		if r.advance(dst, length); r.spent() {
			copy(dst, approval)
		}
	}, slices.Clone(r.approval), fixedpoint.Settings{Tolerance: length * tolerance / 2, MaxIterations: acceleratedStretch})
	copy(r.approval, policy)
	copy(r.firms.all, firms)
	return least <= tolerance/2
}
