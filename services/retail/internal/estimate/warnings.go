package estimate

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/stages"
)

var (
	noReference = result.Warning("NO_COMMON_REFERENCE",
		"No firm outside the merger is observed on both sides of it, so the two regimes' %s have different references. "+
			"Levels of efficiency, and the inherits scenarios, cannot be compared across them.")

	notConverged = result.Warning("NOT_CONVERGED", "These did not converge: %s.")

	neverIdentified = result.Warning("NEVER_IDENTIFIED",
		"No data can determine the costs that are named %s; each row's reason says why. "+
			"They are taken as 0, and a cost for each store is estimated in their place.")

	setIdentified = result.Warning("SET_IDENTIFIED",
		"Too few of the inequalities that bear on them are violated to single out %s; set_lower and set_upper give the extent. "+
			"Raise costs.inequality_count or lower costs.perturbation.")

	atBound = result.Warning("AT_BOUND",
		"The likelihood is highest at an end of the range of %s. These have no standard error, and the others' take them as known.")

	unstable = result.Warning("UNSTABLE_IN_BOOTSTRAP",
		"These were not identified in over a quarter of the replications, so they have no standard error, "+
			"and the estimate is doubtful: %s.")

	noStandardErrors = result.Warning("NO_STANDARD_ERRORS", "Without a bootstrap, %s.")

	netCosts = result.Warning("COSTS_NET_OF_REVENUE",
		"There are no sales, so %s are net of revenue, and in standard deviations of the private shock, not money.")

	noExclusion = result.Warning("NO_EXCLUSION",
		"Every covariate is in revenue, so %s is told from revenue itself mainly by its shape. "+
			"Name a covariate that moves only costs under costs.shifters, or set revenue.control_function.")

	entryNotInPolicy = result.Warning("ENTRY_NOT_IN_POLICY",
		"With entry_and_exit off, the policy does not tell a firm with no stores from one with few, which biases %s towards 0.")
)

// lastingCodes lists the warnings that a fitted model carries to its simulations.
var lastingCodes = []string{
	"NOT_CONVERGED",
	"NOT_IDENTIFIED",
	"SET_IDENTIFIED",
	"NO_COMMON_REFERENCE",
	string(inference.CoarseActions),
	string(inference.FixedEffectBias),
	string(inference.NegativeShock),
	string(inference.PoorFit),
	string(inference.SalesFollowShock),
	string(inference.StaleMarket),
	string(inference.MarketLeftOut),
}

// efficiencyName is the name of the term that is the latent efficiency alone.
const efficiencyName = "efficiency"

// noteLimitsOfCosts warns of what a spec's third stage cannot tell, whatever the data.
func noteLimitsOfCosts(warnings *result.Warnings, spec stages.Spec, covariates []string) {
	if spec.Costs == nil {
		return
	}
	for _, t := range spec.Costs.Terms {
		name := t.Name(covariates)
		isCovariateAlone := slices.Contains(covariates, name)
		isEfficiencyAlone := name == efficiencyName
		if isCovariateAlone || isEfficiencyAlone && len(spec.Costs.Fixed) == 0 {
			warnings.Note(neverIdentified, name)
		}
	}
	if spec.Revenue == nil {
		warnings.Note(netCosts, "costs")
	}
	if !spec.Policy.EntryAndExit {
		warnings.Note(entryNotInPolicy, "the cost of entry")
	}
}

// noteMissingErrors warns of the standard errors that only a bootstrap would give, if the spec has no bootstrap.
func noteMissingErrors(warnings *result.Warnings, spec stages.Spec) {
	if spec.Bootstrap.Replications > 0 {
		return
	}
	if spec.Costs != nil {
		warnings.Note(noStandardErrors, "costs have no standard errors")
	}
	revenueUsesPolicy := spec.Revenue != nil && (spec.Revenue.Control != revenue.None || spec.Policy.Efficiency != nil)
	if revenueUsesPolicy {
		warnings.Note(noStandardErrors, "the standard errors of revenue take the policy as known")
	}
}
