package simulate

import "github.com/mergerlab/mergerlab/internal/result"

var (
	baselineNotConverged = result.Warning("BASELINE_NOT_CONVERGED",
		"No equilibrium before the deal was found at the supplied costs in %s, so the changes are measured from the "+
			"nearest point.")
	disconnected = result.Warning("DISCONNECTED",
		"The result in %s could not be reached from the observed equilibrium by phasing the deal in. "+
			"Prices may have to jump, and the model does not say where they would land.")
	equilibriumElsewhere = result.Warning("EQUILIBRIUM_ELSEWHERE",
		"Further from the observed prices there is a root at which every firm is at a maximum in %s; "+
			"accept_disconnected: true reports it.")
	notMaximumBefore = result.Warning("NOT_A_MAXIMUM_BEFORE",
		"The second-order condition fails for %s before the deal: the prices are a saddle of profit, not a maximum. "+
			"Some small change in them would pay, so this demand model does not explain them as a Nash equilibrium.")
	notMaximumAfter = result.Warning("NOT_A_MAXIMUM_AFTER",
		"The second-order condition fails for %s after the deal: the prices are a saddle of profit, not a maximum.")
	negativePrice = result.Warning("NEGATIVE_PRICE",
		"The price falls below zero for %s. Use fixed_prices if customers cannot be paid.")
	observedNotSelected = result.Warning("OBSERVED_NOT_SELECTED",
		"At the prices before the deal another allocation earns the industry more in %s, so the data contradict the "+
			"selection rule.")
	selectionMoved = result.Warning("SELECTION_MOVED",
		"The selection rule moved the result to another allocation in %s.")
	oneSidedFailed = result.Warning("ONE_SIDED_NOT_CONVERGED",
		"The one-sided comparison was not solved for %s, and is left out.")
	noChange = result.Warning("NO_CHANGE",
		"The deal changes no price or quantity in %s.")
	drawsLeftOut = result.Warning("DRAWS_LEFT_OUT",
		"Up to %s draws were no demand system or did not converge, and were left out, so the intervals may be too "+
			"narrow, or absent.")
)
