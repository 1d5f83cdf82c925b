package caveats

import "github.com/mergerlab/mergerlab/internal/result"

// Several methods give these warnings.
var (
	MarketFailed = result.Warning("MARKET_FAILED",
		"There is no result for %s; the markets table gives the reason.")
	NotConverged = result.Warning("NOT_CONVERGED",
		"The first-order conditions were not solved in %s. The prices shown are the nearest point found, not an equilibrium.")
	OtherRoots = result.Warning("OTHER_ROOTS",
		"The first-order conditions have other solutions in %s; see other_roots.")
	NotMaximum = result.Warning("NOT_A_MAXIMUM",
		"The second-order condition fails for %s: the prices are a saddle of profit, not a maximum.")
	NegativeCost = result.Warning("NEGATIVE_COST",
		"The marginal cost is negative for %s. It is kept, but may mean that demand is misspecified.")
	CostsDoNotFit = result.Warning("COSTS_DO_NOT_FIT",
		"The supplied costs do not make the observed prices optimal in %s. "+
			"Changes measured from those prices mix that gap with the effect of a deal; "+
			"in SimulateMerger, baseline: equilibrium removes it.")
)

var (
	strongFeedback = result.Warning("STRONG_FEEDBACK",
		"The feedback loop's spectral radius is above 0.9 in %s, so the results are sensitive to the demand parameters.")
	unstableAllocation = result.Warning("UNSTABLE_ALLOCATION",
		"The feedback loop's spectral radius is 1 or more in %s: customers who react to one another would move away "+
			"from these shares.")
)
