package platform

import "github.com/mergerlab/mergerlab/internal/result"

var (
	marketFailed = result.Warning("MARKET_FAILED",
		"There is no result for %s; the markets table gives the reason.")
	notConverged = result.Warning("NOT_CONVERGED",
		"The first-order conditions were not solved in %s. The prices shown are the nearest point found, not an equilibrium.")
	baselineNotConverged = result.Warning("BASELINE_NOT_CONVERGED",
		"No equilibrium before the deal was found at the supplied costs in %s, so the changes are measured from the nearest point.")
	disconnected = result.Warning("DISCONNECTED",
		"The result in %s could not be reached from the observed equilibrium by phasing the deal in. "+
			"Prices may have to jump, and the model does not say where they would land.")
	equilibriumElsewhere = result.Warning("EQUILIBRIUM_ELSEWHERE",
		"Further from the observed prices there is a root at which every firm is at a maximum in %s; accept_disconnected: true reports it.")
	profitableDeviation = result.Warning("PROFITABLE_DEVIATION",
		"A large change in prices would pay for %s, so this is an equilibrium only against small changes.")
	otherRoots = result.Warning("OTHER_ROOTS",
		"The first-order conditions have other solutions in %s; see other_roots.")
	notMaximumBefore = result.Warning("NOT_A_MAXIMUM_BEFORE",
		"The second-order condition fails for %s before the deal: the prices are a saddle of profit, not a maximum. "+
			"Some small change in them would pay, so this demand model does not explain them as a Nash equilibrium.")
	notMaximumAfter = result.Warning("NOT_A_MAXIMUM_AFTER",
		"The second-order condition fails for %s after the deal: the prices are a saddle of profit, not a maximum.")
	notMaximum = result.Warning("NOT_A_MAXIMUM",
		"The second-order condition fails for %s: the prices are a saddle of profit, not a maximum.")
	negativeCost = result.Warning("NEGATIVE_COST",
		"The marginal cost is negative for %s. It is kept, but may mean that demand is misspecified.")
	negativePrice = result.Warning("NEGATIVE_PRICE",
		"The price falls below zero for %s. Use fixed_prices if customers cannot be paid.")
	costsDoNotFit = result.Warning("COSTS_DO_NOT_FIT",
		"The supplied costs do not make the observed prices optimal in %s. Changes measured from those prices mix that gap "+
			"with the effect of a deal; in SimulateMerger, baseline: equilibrium removes it.")
	strongFeedback = result.Warning("STRONG_FEEDBACK",
		"The feedback loop's spectral radius is above 0.9 in %s, so the results are sensitive to the demand parameters.")
	unstableAllocation = result.Warning("UNSTABLE_ALLOCATION",
		"The feedback loop's spectral radius is 1 or more in %s: customers who react to one another would move away from these shares.")
	observedNotSelected = result.Warning("OBSERVED_NOT_SELECTED",
		"At the prices before the deal another allocation earns the industry more in %s, so the data contradict the selection rule.")
	selectionMoved = result.Warning("SELECTION_MOVED",
		"The selection rule moved the result to another allocation in %s.")
	oneSidedFailed = result.Warning("ONE_SIDED_NOT_CONVERGED",
		"The one-sided comparison was not solved for %s, and is left out.")
	severalAllocations = result.Warning("SEVERAL_ALLOCATIONS",
		"The same prices allow several allocations in %s.")
	incompleteList = result.Warning("INCOMPLETE_LIST",
		"The search missed at least one allocation in %s; more starts may find it.")
	noCosts = result.Warning("COSTS_ASSUMED_ZERO",
		"Costs are missing in %s and count as 0, which bears on the profits and on the allocation selected.")
	singleNest = result.Warning("SINGLE_NEST",
		"There is a nesting parameter but no nest column for %s, so all products share one nest.")
	unusedSetting = result.Warning("UNUSED_SETTING",
		"These have no effect: %s.")
	noEffect = result.Warning("NO_EFFECT",
		"The deal changes no price or quantity in %s.")
)
