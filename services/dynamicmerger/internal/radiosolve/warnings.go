package radiosolve

import "github.com/mergerlab/mergerlab/internal/result"

var (
	notConverged = result.Warning("NOT_CONVERGED",
		"The iteration did not converge for %s. The figures are from its best point, not an equilibrium. "+
			"If the residual is near 1e-14 of the values, solver.tolerance is below rounding. "+
			"Otherwise larger shock scales, or more solver.max_iterations or solver.start_count, can help.")
	roughLongRun = result.Warning("FORECAST_NOT_CONVERGED",
		"The long-run distribution of %s may be off by more than 1e-7. Set simulation to check it.")
	severalEquilibria = result.Warning("MULTIPLE_EQUILIBRIA",
		"The game has more than one equilibrium: another start reached other values for %s.")
	shocksDominate = result.Warning("VALUES_EXCEED_PROFITS",
		"The owners in %s are worth over three times the market's variable profit for ever. "+
			"That usually comes from the shocks to their moves: "+
			"check that costs, shock scales and rates share the stage game's units.")
	noAdvertising = result.Warning("NO_ADVERTISING",
		"Stations outside the fringe earn nothing in %s: their ratings, in per cent, do not cover the marginal cost.")
	negativeValue = result.Warning("NEGATIVE_VALUE",
		"Some owners have a negative value in %s. They cannot close a station in this model, and would pay to be bought.")
	aboveCap = result.Warning("ABOVE_CAP",
		"A national owner already has more stations than the cap in %s. It keeps them, but buys no more.")
)
