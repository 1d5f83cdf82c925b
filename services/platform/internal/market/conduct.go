package market

import (
	"context"

	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Conduct is a way in which firms set prices.
type Conduct interface {
	// Calibrate fits the demand, recovers the costs that are not known, and returns the market before the deal.
	Calibrate(ctx context.Context, observed Observed) (*Outcome, error)
	// Simulate returns the market after a deal. The outcome before the deal must come from Calibrate.
	Simulate(ctx context.Context, before *Outcome, deal Deal) (*Outcome, error)
}

// Observed is what is known of a market before the deal.
type Observed struct {
	System       System
	Price, Share []float64
	Ownership    Ownership
	// Cost maps elements to known marginal costs. The rest are recovered from their prices.
	Cost map[int]float64
	// Fixed lists the elements whose observed price no firm chose. Each needs a known cost.
	Fixed []int
	// Imposed maps elements to prices that are held in a solved baseline, although firms chose the observed ones.
	Imposed map[int]float64
}

// These types assume no demand system and no conduct, so the released ones serve.
type (
	// Deal is everything that changes.
	Deal = merger.Deal
	// Ownership says who sets each product's prices, and whose profit they count.
	Ownership = pricing.Ownership
	// Optimality says whether a firm's choices are a local maximum of its objective.
	Optimality = pricing.Optimality
)
