package capital

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/shared/fixedpoint"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// reviewBudget is how many times MaxIterations all rounds together may take.
	reviewBudget = 4
	// nearPolicy is the gap between a policy and its best reply at which acceleration takes over.
	nearPolicy = 0.05
)

// These set the authority's pace: its first step, its patience, and the shrinkage at which it gives up.
const (
	authorityStep      = 0.25
	authorityPatience  = 6
	authorityShrinkage = 32
)

// The firms' game is solved more tightly than the policy is known, so that the firms' error does not hide in the
// authority's reply. These say how much more tightly.
const (
	// dampedMargin is beside the gap before a damped step, and acceleratedMargin beside the least gap while extrapolating.
	dampedMargin      = 1000
	acceleratedMargin = 1e4
	// finalMargin is beside the policy's tolerance. The firms' game is never solved more tightly than that.
	finalMargin = 100
	// hiddenGap is the gap in the reply that the firms' error is taken to hide, in multiples of their tolerance.
	hiddenGap = 25
)

// review searches for a Markov-perfect policy as the paper does: the firms settle under the current
// policy, and the authority then moves toward its best reply. The authority moves only part of the way,
// because approving mergers invites entry for buyout, which makes the authority want to block them.
type review struct {
	*bellman
	authority MarkovPerfect
	firms     guess
	settings  Settings
	// reply is the authority's best reply to the current approvals.
	reply []float64
	// iterations counts the steps of the firms' game in all rounds.
	iterations int
}

// solveWithoutCommitment starts the authority from the bellman's approvals, and the firms from x.
func (b *bellman) solveWithoutCommitment(ctx context.Context, p MarkovPerfect, x guess, s Settings) (*Equilibrium, error) {
	s = b.withDefaults(s)
	r := &review{
		bellman:   b,
		authority: p,
		firms:     x,
		settings:  s,
		reply:     b.perState(),
	}
	tolerance := s.Tolerance / b.unit
	r.search(ctx, tolerance)

	// A last, tight round gives the residual of the policy at which the search ended.
	r.round(ctx, tolerance/finalMargin)
	e, err := b.conclude(ctx, x, &p, s)
	e.Iterations = r.iterations
	e.Residual = max(e.Residual, b.unit*largestGap(r.reply, b.approval))
	e.Converged = e.Converged && e.Residual <= s.Tolerance
	return e, err
}

// search moves the approvals until they are their own best reply, or until it gives up. It aims for half the tolerance.
func (r *review) search(ctx context.Context, tolerance float64) {
	pace := newPace(authorityStep, authorityPatience, authorityShrinkage)
	gap := 1.0
	handover := nearPolicy
	for !r.spent() && !pace.cycling() && ctx.Err() == nil {
		gap = r.round(ctx, max(gap/dampedMargin, tolerance/finalMargin))
		if gap <= tolerance/2 || math.IsNaN(gap) {
			return
		}
		reportAccuracy(ctx, gap, tolerance)
		pace.observe(gap)
		if gap > handover {
			r.advance(r.approval, pace.length)
			continue
		}
		handover = gap / retryFactor
		if found := r.accelerate(ctx, pace.length, tolerance); found {
			return
		}
	}
}

// spent reports whether the rounds have used up their steps.
func (r *review) spent() bool { return r.iterations >= reviewBudget*r.settings.MaxIterations }

// round solves the firms' game to a tolerance, and finds the authority's best reply. It returns the
// reply's distance from the approvals, or as much of that distance as the tolerance could hide.
func (r *review) round(ctx context.Context, tolerance float64) float64 {
	quiet := progress.WithListener(ctx, nil)
	r.iterations += r.iterate(quiet, r.firms, tolerance, r.settings.MaxIterations)

	evolution := r.follow(r.firms)
	evolution.tolerance = tolerance * r.unit
	atStart, atProduction := r.objectiveFlows()
	value, _ := evolution.evaluate(ctx, atStart, atProduction) // The caller checks the context.

	// The authority blocks when its blocking cost is below the merger's harm. The proposal's own cost is sunk by then.
	for s := range r.reply {
		mirror := r.mirror(s)
		if r.merged(s) == 0 || s > mirror {
			continue
		}
		harm := value.production[s] - r.afterMerger(value.production, s)
		blocked, _ := r.authority.BlockingCost.below(harm)
		r.reply[s] = 1 - blocked
		r.reply[mirror] = 1 - blocked
	}
	return max(largestGap(r.reply, r.approval), hiddenGap*tolerance)
}

// objectiveFlows returns what the authority counts in each state, at the start of a period and at production.
func (r *review) objectiveFlows() (atStart, atProduction []float64) {
	atStart = r.perState()
	atProduction = r.perState()
	for s := range atStart {
		atStart[s] = -r.proposal[s] * r.authority.blockingCost(r.approval[s])
		if r.authority.Objective == AggregateValue {
			atStart[s] -= r.fee[s]
			atProduction[s] = r.surplus(r.statics, s) - r.outlay[s] - r.outlay[r.mirror(s)]
		} else {
			atProduction[s] = r.statics[s].ConsumerSurplus
		}
	}
	return atStart, atProduction
}

// advance writes a step from the approvals toward the reply. dst may be the approvals.
func (r *review) advance(dst []float64, length float64) {
	for s, approval := range r.approval {
		dst[s] = approval + length*(r.reply[s]-approval)
	}
}

// accelerate extrapolates the damped steps, and moves the policy and the firms to the best point that it
// meets. It reports whether that point is a fixed point.
func (r *review) accelerate(ctx context.Context, length, tolerance float64) (found bool) {
	least := math.Inf(1)
	var bestPolicy, bestFirms []float64
	dampedStep := func(dst, approval []float64) {
		copy(r.approval, approval)
		clamp(r.approval)
		gap := r.round(ctx, max(min(least, nearPolicy)/acceleratedMargin, tolerance/finalMargin))
		if gap < least {
			least = gap
			bestPolicy = append(bestPolicy[:0], r.approval...)
			bestFirms = append(bestFirms[:0], r.firms.all...)
			reportAccuracy(ctx, gap, tolerance)
		}
		if r.spent() {
			// A point that stays where it is ends the extrapolation.
			copy(dst, approval)
			return
		}
		r.advance(dst, length)
	}
	settings := fixedpoint.Settings{Tolerance: length * tolerance / 2, MaxIterations: acceleratedStretch}
	_, _ = fixedpoint.Solve(ctx, dampedStep, slices.Clone(r.approval), settings) // The caller checks the context.
	copy(r.approval, bestPolicy)
	copy(r.firms.all, bestFirms)
	return least <= tolerance/2
}
