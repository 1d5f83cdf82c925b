package policy

import (
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Spec says what to estimate.
type Spec struct {
	// Actions are changes in stores, in rising order. An observed change is taken as the nearest action, or at a tie
	// as the action nearer 0.
	Actions []int
	// Others are further panels with the same spec, such as another regime's. An action that never occurs is an error,
	// unless it occurs in one of those panels, in which case it is left out. Fixed may name their firms.
	Others []*panel.Panel
	// Terms and Sieve make up the index. Terms must not be collinear. A term of Sieve is left out if it is collinear,
	// or if it separates the actions.
	Terms, Sieve []term.Term
	// ByFirm gives each firm its own index and cutoffs.
	ByFirm bool
	// EntryAndExit treats having no stores as a state of its own. A period that ends with no stores counts as any
	// action that would leave none, has_stores joins the index, and the exit barrier is estimated.
	EntryAndExit bool
	// Efficiency is nil for no latent state.
	Efficiency *Efficiency
	// Fixed holds parameters at given values.
	Fixed []inference.Fixed
}

// Efficiency says which parts of the latent process to estimate.
type Efficiency struct {
	FirmEffects, SizeSpillover bool
	MarketEffects              MarketEffects
	// Common gives all firms the same retention, spillover and start.
	Common bool
	// EstimateStart estimates the shift and slope of the first Z's mean, which are otherwise 0.
	EstimateStart bool
	// Reference is the firm whose effect is 0. If that firm has no observations, the first firm that has takes its place.
	Reference string
	// Starts is the number of starting points, from 1 to [MaxStarts]. 0 means 2.
	Starts int
	// Particles above 0 chooses the particle filter, with that many particles.
	Particles int
	// Seed fixes the particle filter's random numbers.
	Seed uint64
}

// MarketEffects is a way to treat η, a market's effect on Z.
type MarketEffects int

const (
	// NoEffects sets η to 0.
	NoEffects MarketEffects = iota
	// RandomEffects integrates η out as normal, about a mean that depends on the market.
	RandomEffects
	// FixedEffects estimates η for each market, as the paper does. That biases the other estimates by an amount that
	// more periods reduce, but more markets do not.
	FixedEffects
)

// MaxStarts is the number of built-in starting points.
const MaxStarts = len(starts)

func (s *Spec) marketEffects() MarketEffects {
	if s.Efficiency == nil {
		return NoEffects
	}
	return s.Efficiency.MarketEffects
}

func (s *Spec) usesParticles() bool { return s.Efficiency != nil && s.Efficiency.Particles > 0 }

// estimatesFirmEffects reports whether firms share their cutoffs and differ by an effect.
func (s *Spec) estimatesFirmEffects() bool {
	return !s.ByFirm && s.Efficiency != nil && s.Efficiency.FirmEffects
}

// fixedValue returns the value at which the spec holds a parameter, if it does.
func (s *Spec) fixedValue(name, firm string) (value float64, fixed bool) {
	entry := inference.Lookup(s.Fixed, name, firm)
	if entry < 0 {
		return 0, false
	}
	return s.Fixed[entry].Value, true
}
