package radio

import (
	"errors"
	"math"
	"slices"
)

// Policy says which acquisitions are allowed. An acquisition must pass every part. The zero value allows all.
type Policy struct {
	// OwnershipCap is the most stations that an acquisition may leave an owner with. An owner that
	// already has more keeps them.
	OwnershipCap *int
	// Criteria are surpluses that an acquisition must not lower at once.
	Criteria []Measure
	// Screen refuses acquisitions by concentration.
	Screen *Screen
	// BlockingProbability is G, the chance that an acquisition which passes the rest is blocked.
	BlockingProbability float64
}

// Screen refuses an acquisition that raises the HHI by more than Increase, to above Threshold. As in
// merger guidelines, it adds up the parties' shares from before the acquisition.
type Screen struct{ Threshold, Increase float64 }

// TelecomActCaps returns the limits of 47 CFR 73.3555(a) in a market with the given number of stations:
// the limit on all of an owner's stations, and the limit on those in one service, AM or FM.
func TelecomActCaps(stations int) (total, sameService int) {
	switch {
	case stations >= 45:
		return 8, 5
	case stations >= 30:
		return 7, 4
	case stations >= 15:
		return 6, 4
	}
	return min(5, stations/2), min(3, stations/2)
}

// Validate reports the parts that are out of range.
func (p Policy) Validate() error {
	notSurplus := func(m Measure) bool { return m < ProducerSurplus || m > TotalSurplus }
	return errors.Join(
		require(p.OwnershipCap == nil || *p.OwnershipCap >= 0, "the ownership cap must be at least 0"),
		require(!slices.ContainsFunc(p.Criteria, notSurplus), "a criterion must be a surplus"),
		require(p.BlockingProbability >= 0 && p.BlockingProbability <= 1, "the blocking probability must lie in [0, 1]"),
	)
}

// Refusal is the first part of a policy that an acquisition fails.
type Refusal int

// The parts, in the order in which they apply.
const (
	NotRefused Refusal = iota
	RefusedByCap
	RefusedByScreen
	RefusedByCriterion
)

// sameSurplus is the part of all surplus below which a change is rounding. An entrant's purchase
// without synergies changes nothing, and must pass.
const sameSurplus = 1e-10

// Lowers reports whether a measure of money falls by more than rounding from one outcome to another.
func (m Measure) Lowers(before, after *Outcome) bool {
	allMoney := math.Abs(before[ConsumerSurplus]) + before[VariableProfit] + before[FixedCosts]
	return after[m] < before[m]-sameSurplus*allMoney
}

// limit returns the size up to which national owners can buy.
func (m *Model) limit(p Policy) int {
	switch {
	case m.Acquisition.ArrivalRate == 0:
		return 0
	case p.OwnershipCap == nil:
		return math.MaxInt
	}
	return *p.OwnershipCap
}

// refusal judges an acquisition within the cap, between two players, that leads from state to next.
func (e *Equilibrium) refusal(state, next, buyer, target int) Refusal {
	g := e.game
	if screen := e.policy.Screen; screen != nil {
		shares := g.byPlayer(g.revenueShare, state)
		increase := monopolyHHI * 2 * shares[buyer] * shares[target]
		if increase > screen.Increase && g.market[state].concentration+increase > screen.Threshold {
			return RefusedByScreen
		}
	}
	if len(e.policy.Criteria) > 0 {
		// A criterion is a surplus, so the number of local owners plays no part.
		before := g.outcome(state, 0)
		after := g.outcome(next, 0)
		for _, criterion := range e.policy.Criteria {
			if criterion.Lowers(&before, &after) {
				return RefusedByCriterion
			}
		}
	}
	return NotRefused
}
