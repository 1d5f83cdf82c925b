package calibration

import "github.com/mergerlab/mergerlab/internal/result"

var (
	notConverged = result.Warning("NOT_CONVERGED",
		"No search reached a minimum in %s steps in all. "+
			"The margins may call for parameters without limit, such as a nesting parameter of 1.")
	marginsDoNotFit = result.Warning("MARGINS_DO_NOT_FIT",
		"The model's margin is more than a point from the known one for %s.")
	severalCalibrations = result.Warning("SEVERAL_CALIBRATIONS",
		"Other parameters fit the margins as well: %s, in the order of the table. Add a margin, or give a parameter.")
	nestingAtZero = result.Warning("NESTING_AT_ZERO",
		"The margins call for a nesting parameter of 0 or less for %s, so it is 0.")
)
