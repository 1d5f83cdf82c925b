// Package warn holds the warnings that several of the auction's packages give. A warning that only one package gives is
// declared in that package.
package warn

import "github.com/mergerlab/mergerlab/internal/result"

// These warnings are about the end of an auction or of a check.
var (
	Undecided = result.Warning("UNDECIDED",
		"The time ran out on %s. Another run may differ. Raise solver.check_seconds, or install CaDiCaL if it is not there.")
	FailedAtOutset = result.Warning("FAILED_AT_OUTSET",
		"The auction fails at the outset, and nothing is sold: %s.")
	NothingSold = result.Warning("NOTHING_SOLD",
		"No station is sold %s, since all fit. Check the clearing target, or max_channel.")
	LimitedOverfull = result.Warning("LIMITED_OVERFULL",
		"Limited repacking lets stations outside the focal market exit although they do not fit, %s. Use full repacking.")
)

// RowsLeftOut names the tables of a response that were cut short.
var RowsLeftOut = result.Warning("ROWS_LEFT_OUT",
	"Rows past the limit were left out of %s. The other figures cover them all.")
