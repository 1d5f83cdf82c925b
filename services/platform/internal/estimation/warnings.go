package estimation

import "github.com/mergerlab/mergerlab/internal/result"

// These concern what is to be estimated.
var (
	readAsPattern = result.Warning("READ_AS_PATTERN",
		"These entries were read as patterns for the names of columns: %s. "+
			"For a product of two columns, put spaces around the *.")
	endogenousHeld = result.Warning("ENDOGENOUS_HELD",
		"A merger will hold %s as it is. If it is made from price, this demand gives wrong elasticities.")
	heldAtZero = result.Warning("HELD_AT_ZERO",
		"A starting value of 0 holds a parameter at 0: %s. To estimate it, start from a small value.")
	ownInstrument = result.Warning("ENDOGENOUS_INSTRUMENT",
		"The instruments use %s, and so take it as exogenous.")
	noOtherSegment = result.Warning("NO_OTHER_SEGMENT",
		"Some firms have nothing in the other segments, at least in some markets, and get the market's mean: %s.")
	noConstant = result.Warning("NO_CONSTANT",
		"There is neither a constant nor a fixed effect for %s. To have one, list constant among the characteristics.")
	logQuality = result.Warning("LOG_QUALITY_ASSUMED",
		"Least squares needs a linear equation, so the logarithm of quality is used for %s.")
	fewClusters = result.Warning("FEW_CLUSTERS",
		"With only %s clusters, standard errors tend to be too small.")
)

// These concern the estimates.
var (
	notConverged = result.Warning("NOT_CONVERGED",
		"The search did not reach a minimum in %s steps. The estimates are the last point, with no standard errors. "+
			"Try other starting values, more starts or max_iterations.")
	startFailed = result.Warning("START_FAILED",
		"The objective is undefined at start %s; the searches table gives the reason.")
	severalMinima = result.Warning("SEVERAL_MINIMA",
		"The starts reached different minima, with objectives from %s. The lowest is reported, and a lower one may exist.")
	negativeSigma = result.Warning("NEGATIVE_SIGMA",
		"The estimate of %s is negative. Its size is the standard deviation. "+
			"The sign is kept, since turning it changes the fit unless the draws are exactly symmetric.")
	sigmaAtZero = result.Warning("SIGMA_AT_ZERO",
		"The estimate of %s is 0, where it has no standard error. The other standard errors take it as known.")
	tastesHeld = result.Warning("TASTES_HELD",
		"The tastes of %s were not estimated. Standard errors are what they would be if these were the estimates.")
	noStandardErrors = result.Warning("NO_STANDARD_ERRORS",
		"The moments cannot tell %s from the other parameters here, so no estimate has a standard error, and those are "+
			"not identified.")
	weakInstruments = result.Warning("WEAK_INSTRUMENTS",
		"A first-stage F is below 10 for %s, so the estimates may be biased and their intervals too narrow.")
	overidentified = result.Warning("OVERIDENTIFICATION_REJECTED",
		"Hansen's test has a p-value of %s: the instruments disagree, so some are not valid or the model is wrong.")
	regressorAbsorbed = result.Warning("REGRESSOR_ABSORBED",
		"The fixed effects absorb %s, which therefore has no estimate. The other estimates are unaffected.")
	instrumentDropped = result.Warning("INSTRUMENT_LEFT_OUT",
		"These built instruments add nothing, and were left out: %s.")
	firstSize = result.Warning("FIRST_SIZE_BREAKS_EVEN",
		"Firms already break even at the first size that was tried, %s, so their profits do not bound it from below.")
)
