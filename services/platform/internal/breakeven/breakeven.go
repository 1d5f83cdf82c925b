// Package breakeven finds the size of a multi-homing side, which no data give, by the rule of Song (2019).
//
// The size bears on every estimate, and so on the markups. The rule takes the smallest size at which all but a few firms
// break even over the sample, at the costs that the estimates imply.
package breakeven

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/calibrate"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/estimates"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// sizesAtOnce are tried together. The number is fixed, so that results do not depend on the number of threads.
const sizesAtOnce = 8

// Market is one observed market.
type Market struct {
	// Label names it in a sentence.
	Label string
	// Time is its date, in periods.
	Time float64
	market.Sales
	Settings []systems.Setting
	// Firm numbers each product's firm among those of all markets, and Ownership among those of this market.
	Firm      []int
	Ownership market.Ownership
}

// Search is what to try.
type Search struct {
	Spec estimate.Spec
	// Blank has the family of each side, and Side is the position of the multi-homing one.
	Blank []systems.Parameters
	Side  int

	Markets        []Market
	Firms          int
	DiscountFactor float64
	// LossMakingFirms is the number of firms that need not break even.
	LossMakingFirms int
	// The sizes are Lowest, Lowest + Step and so on, Count in all.
	Lowest, Step float64
	Count        int
}

// Trial is the result at one size.
type Trial struct {
	Size, Sigma float64
	// Failure says why the fields below are missing.
	Failure string
	// PresentValues holds each firm's discounted variable profit.
	PresentValues                  []float64
	LossMakingFirms, NegativeCosts int
}

// Run tries the sizes in order, and returns its trials up to the first that breaks even, if any does.
func (s Search) Run(ctx context.Context) (trials []Trial, found bool, err error) {
	for first := 0; first < s.Count; first += sizesAtOnce {
		progress.Report(ctx, "market sizes", first, s.Count)
		batch := make([]Trial, min(sizesAtOnce, s.Count-first))
		err := parallel.For(progress.WithListener(ctx, nil), "", len(batch), func(ctx context.Context, k int) (err error) {
			batch[k], err = s.try(ctx, s.Lowest+float64(first+k)*s.Step)
			return err
		})
		if err != nil {
			return nil, false, err
		}
		for _, trial := range batch {
			if trial.Failure == "" && trial.LossMakingFirms <= s.LossMakingFirms {
				return append(trials, trial), true, nil
			}
			// Only the answer's present values are reported, and there may be many sizes.
			trial.PresentValues = nil
			trials = append(trials, trial)
		}
	}
	return trials, false, nil
}

// SpecAt returns what to estimate if the side has a size.
func (s Search) SpecAt(size float64) estimate.Spec {
	spec := s.Spec
	spec.Sides = slices.Clone(spec.Sides)
	side := &spec.Sides[s.Side]
	side.Share = floats.ScaleTo(make([]float64, len(side.Quantity)), 1/size, side.Quantity)
	return spec
}

// try estimates demand at a size, and adds up each firm's profits at the costs that the estimates imply.
func (s Search) try(ctx context.Context, size float64) (Trial, error) {
	spec := s.SpecAt(size)
	fit, err := spec.Estimate(ctx)
	if err != nil {
		return Trial{}, err
	}
	sides := estimates.Parameters(spec, fit, s.Blank)
	trial := Trial{Size: size, Sigma: sides[s.Side].Values[systems.Sigma]}
	if !fit.Converged || !systems.AllInRange(sides) {
		trial.Failure = "the estimates did not converge, or are no demand system"
		return trial, nil
	}

	values := make([]float64, s.Firms)
	negativeCosts := 0
	earliest := slices.MinFunc(s.Markets, func(a, b Market) int { return cmp.Compare(a.Time, b.Time) }).Time
	for _, m := range s.Markets {
		cost, err := calibrate.ImpliedCosts(ctx, s.observed(m, sides, size))
		if err = cmp.Or(ctx.Err(), err); err != nil {
			trial.Failure = "in " + m.Label + ", " + err.Error()
			return trial, ctx.Err()
		}
		discount := math.Pow(s.DiscountFactor, m.Time-earliest)
		n := len(m.Firm)
		for i, c := range cost {
			side, product := i/n, i%n
			values[m.Firm[product]] += discount * (m.Price[i] - c) * m.Quantity[i]
			if c < 0 && side == s.Side {
				negativeCosts++
			}
		}
	}
	trial.PresentValues = values
	trial.LossMakingFirms = floats.Count(func(value float64) bool { return value < 0 }, values)
	trial.NegativeCosts = negativeCosts
	return trial, nil
}

// observed returns a market at some parameters, with its multi-homing side at a size.
func (s Search) observed(m Market, sides []systems.Parameters, size float64) merger.Market {
	settings := slices.Clone(m.Settings)
	settings[s.Side].Size = size
	n := len(m.Firm)
	share := slices.Clone(m.Share)
	floats.ScaleTo(stacked.OnSide(share, n, s.Side), 1/size, stacked.OnSide(m.Quantity, n, s.Side))
	return merger.Market{Sides: systems.NewChoice(sides, settings), Price: m.Price, Share: share, Ownership: m.Ownership}
}
