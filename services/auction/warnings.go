package auction

import "github.com/mergerlab/mergerlab/internal/result"

var (
	noDomain       = result.Warning("NO_DOMAIN", "These stations have no domain and were left out: %s.")
	noFocalDomain  = result.Warning("NO_DOMAIN_IN_FOCAL_MARKET", "These stations of the focal market have no domain and were left out: %s.")
	noChannel      = result.Warning("NO_CHANNEL", "These stations have none of the channels in use, so they cannot stay on the air: %s. That is right for a station of the band being cleared; leave out those of another.")
	noInterference = result.Warning("NO_INTERFERENCE", "No two of the %s stations interfere. Check that the files use the same ids and channels.")
	oneSided       = result.Warning("ONE_SIDED_INTERFERENCE", "The interference file lists pairs both ways round, but has no line for these stations, which others name: %s. It may be cut short.")

	undecidedCheck    = result.Warning("UNDECIDED", "The time ran out on %s. Another run may differ. Raise solver.check_seconds, or install CaDiCaL if it is not there.")
	undecidedPrice    = result.Warning("UNDECIDED_PRICE", "These stations were frozen on an undecided check, so their payouts may be too high: %s.")
	undecidedSale     = result.Warning("UNDECIDED_SALE", "These stations might have fitted after all, which puts every later exit and price in doubt: %s.")
	failedAtOutset    = result.Warning("FAILED_AT_OUTSET", "The auction fails at the outset, and nothing is sold: %s.")
	failedEquilibrium = result.Warning("FAILED_EQUILIBRIUM", "So much is withheld in some equilibria that the auction fails, and they count with a payout of 0, at %s.")
	nothingSold       = result.Warning("NOTHING_SOLD", "No station is sold %s, since all fit. Check the clearing target, or max_channel.")
	reachedZero       = result.Warning("CLOCK_REACHED_ZERO", "The clock reached 0, and these stations were sold for nothing: %s.")
	limitedOverfull   = result.Warning("LIMITED_OVERFULL", "Limited repacking lets stations outside the focal market exit although they do not fit, %s. Use full repacking.")
	tiedBids          = result.Warning("TIED_BIDS", "Stations that interfere have equal bids, so another seed may change who is sold: %s.")
	incompleteSearch  = result.Warning("INCOMPLETE_SEARCH", "Best responses were followed from %s. What was found are equilibria, but there may be others, with payouts outside this range.")
	noEquilibrium     = result.Warning("NO_EQUILIBRIUM", "No pure equilibrium was found for %s. The averages leave that out.")
	noStrategicOwner  = result.Warning("NO_STRATEGIC_OWNER", "No owner has several stations %s, so all bid truthfully.")
	rowsLeftOut       = result.Warning("ROWS_LEFT_OUT", "Rows past the limit were left out of %s. The other figures cover them all.")
	efficiencyUnknown = result.Warning("NOT_PROVED", "The best outcome was not proved efficient: the efficient one may sell up to %s less value. Raise search_seconds, or give the exported program to a MIP solver.")
)
