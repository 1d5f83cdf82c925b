package policy

import (
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Spec says what to estimate.
type Spec struct {
	// Actions are changes in stores, in rising order. An observed change is taken as the nearest, or
	// at a tie the one nearer 0.
	Actions []int
	// Others are further panels with the same spec, such as another regime's. An action that occurs only
	// in those is left out, where that is otherwise an error, and Fixed may name their firms.
	Others []*panel.Panel
	// Terms make up the index, and must not be collinear. A term of Sieve is left out if it is, or
	// if it separates the actions.
	Terms, Sieve []term.Term
	// ByFirm gives each firm its own index and cutoffs.
	ByFirm bool
	// EntryAndExit treats having no stores as a state of its own. A period that ends with none counts as
	// any action that would leave none, has_stores joins the index, and the exit barrier is estimated.
	EntryAndExit bool
	// Efficiency is nil for no latent state.
	Efficiency *Efficiency
	Fixed      []inference.Fixed
}

// Efficiency says which parts of the latent process to estimate.
type Efficiency struct {
	FirmEffects, SizeSpillover bool
	MarketEffects              MarketEffects
	// Common gives all firms one retention, spillover and start.
	Common bool
	// EstimateStart estimates the shift and slope of the first Z's mean, which are otherwise 0.
	EstimateStart bool
	// Reference is the firm whose effect is 0. If it is not among the observations, the first is.
	Reference string
	// Starts is the number of starting points, from 1 to [MaxStarts]. 0 means 2.
	Starts int
	// Particles above 0 chooses the particle filter, with that many.
	Particles int
	Seed      uint64
}

// MarketEffects is a way to treat η.
type MarketEffects int

const (
	// NoEffects sets it to 0.
	NoEffects MarketEffects = iota
	// RandomEffects integrates it out as normal, about a mean that depends on the market.
	RandomEffects
	// FixedEffects estimates one for each market, as the paper does. That biases the other estimates by
	// an amount that more markets do not reduce, only more periods.
	FixedEffects
)

func (s *Spec) marketEffects() MarketEffects {
	if s.Efficiency == nil {
		return NoEffects
	}
	return s.Efficiency.MarketEffects
}

// The parts of a firm's process, in the order in which they follow its terms and cutoffs.
const (
	firmEffect = iota
	retention
	sizeSpillover
	shockSD
	startShift
	startSlope
	processSize
)

var processNames = [processSize]string{"firm_effect", "retention", "size_spillover", "shock_sd", "start_shift", "start_slope"}

// The bounds keep the grid finite. At them, Z is all but permanent, all but absent, or all but the only shock.
const (
	maxRetention = 0.99
	minShockSD   = 0.01
	maxShockSD   = 5
)

// maxParameters is the most parameters, market effects apart.
const maxParameters = 600

// MaxStarts is the number of built-in starting points.
const MaxStarts = len(starts)

var starts = [...]struct{ retention, shockSD float64 }{{0.5, 0.5}, {0.85, 0.25}, {0.1, 0.8}, {-0.4, 0.5}, {0.7, 1.2}, {0.95, 0.1}}
