package clock

import "github.com/mergerlab/mergerlab/services/auction/repack"

// Status is how the auction ended for a station.
type Status int

// The statuses.
const (
	// Unsold is every bidder's status if the auction failed at the outset.
	Unsold Status = iota
	// AlwaysOnAir is the status of a station that does not bid.
	AlwaysOnAir
	// Withheld stations stayed on the air at the opening price.
	Withheld
	// Exited stations chose to stay on the air at a lower price.
	Exited
	// Frozen stations were sold because they no longer fitted.
	Frozen
	// SoldAtZero stations were still active when the clock reached zero.
	SoldAtZero
)

// Nobody is the number of no station.
const Nobody = -1

// Result is one station's outcome.
type Result struct {
	Status Status
	// Price is the base price at which the station exited or was frozen.
	Price float64
	// Payout is a frozen station's volume times that price.
	Payout float64
	// FrozenBy is the station whose exit froze this station, or [Nobody]. At the outset many stations exit at once, and
	// FrozenBy is the last of them that interferes with this station.
	FrozenBy int
	// Undecided means that the station was frozen on a check that was undecided.
	Undecided bool
	// LowestPrice is then the price at which the station was proved not to fit, so that its true price lies between
	// LowestPrice and Price. LowestPrice is −1 if the station might not have been frozen at all, which puts every later
	// exit in doubt too.
	LowestPrice float64
}

// Sold reports whether the station goes off the air.
func (r Result) Sold() bool { return r.Status == Frozen || r.Status == SoldAtZero }

// Outcome is the end of an auction.
type Outcome struct {
	Stations []Result
	// Plan has the channels of the stations that stay on the air. It is nil if the auction failed.
	Plan repack.Plan
	// Failed means that the stations which stayed out from the start did not fit, so that nothing was sold.
	Failed bool
	// Conflicting then holds some of those stations that cannot all be on the air. It is nil if that check was undecided.
	Conflicting repack.Set
	// ReachedZero means that some stations were sold for nothing.
	ReachedZero bool
	// Overfull means that, under limited repacking, a station outside the focal market exited and did not fit.
	// Plan then stops short of that exit.
	Overfull bool
	// Checks counts the questions that were answered or had their whole budget, and Undecided counts those on which
	// the budget ran out.
	Checks, Undecided int
}
