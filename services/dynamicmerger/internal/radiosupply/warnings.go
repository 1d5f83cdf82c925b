package radiosupply

import "github.com/mergerlab/mergerlab/internal/result"

// These are about the input.
var (
	jointFringe = result.Warning("FRINGE_OWNED_JOINTLY",
		"Stations in the fringe that share the owner %s are taken to set their advertising together. "+
			"If they do not, leave their owner empty.")
	assumedWeights = result.Warning("FORMAT_WEIGHTS_ASSUMED",
		"Advertising in one format was taken not to lower the price in %s. "+
			"The price slope depends on that; give advertisers or format_weights.")
	idleStations = result.Warning("NO_ADVERTISING",
		"%s without advertising have no equation of their own, and count only as competitors.")
	demandAsKnown = result.Warning("DEMAND_TAKEN_AS_KNOWN",
		"The demand has no %s, so the standard errors leave out its error.")
	formatNotSeen = result.Warning("FORMAT_NOT_SEEN",
		"No station outside the fringe ever has the format %s, so its profit there is inferred from the fringe or from other markets. "+
			"Estimates of the dynamic game are sensitive to that.")
)

// These are about the estimates.
var (
	weakInstruments = result.Warning("WEAK_INSTRUMENTS",
		"The instruments barely move the endogenous regressor in %s. The price slope may be biased, and its interval too narrow.")
	overidentified = result.Warning("OVERIDENTIFICATION_REJECTED",
		"The instruments, or the equation, are rejected at the 0.01 level in %s.")
	wrongSign = result.Warning("WRONG_SIGN",
		"The stage game does not allow %s. The model holds the nearest value that it does; check the unit of ratings and the demand.")
	tooFewClusters = result.Warning("FEW_CLUSTERS",
		"There are only %s, so the standard errors may be too small.")
)
