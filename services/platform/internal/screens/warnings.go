package screens

import "github.com/mergerlab/mergerlab/internal/result"

var (
	screensFailed = result.Warning("MARKET_FAILED",
		"Some screens are missing for %s.")
	noOverlap = result.Warning("NO_OVERLAP",
		"No two merging firms meet in %s.")
	partialTable = result.Warning("CONCENTRATION_OF_LISTED",
		"Concentration counts only the listed products, and in %s. "+
			"If other firms make up the rest, list them, or it is overstated.")
	noOutsideOption = result.Warning("NO_OUTSIDE_OPTION",
		"Next to no lost sale leaves the products in %s, which overstates diversion and pricing pressure. "+
			"Give a market_size or a recapture_rate.")
	sharesLeaveNoOutside = result.Warning("NO_OUTSIDE_OPTION",
		"Next to no lost sale leaves the products in %s, which overstates diversion and pricing pressure. "+
			"Give a recapture_rate, or shares of a market that includes those who buy nothing.")
	diversionsOverfull = result.Warning("DIVERSIONS_ABOVE_ONE",
		"With those that follow from shares, the diversion ratios from %s sum to more than 1.")
	noMargin = result.Warning("NO_MARGIN",
		"There is no margin or cost for %s, so the figures that need it are absent.")
	equalPrices = result.Warning("PRICES_ASSUMED_EQUAL",
		"There is no column of prices, so all are taken to be 1 in %s.")
	notTested = result.Warning("NOT_TESTED",
		"The hypothetical monopolist's best prices were not found for the candidate %s. "+
			"Without a model, that needs the margins of all its firms' products, and at most 1,000 products; "+
			"with one, a maximum near the observed prices.")
)
