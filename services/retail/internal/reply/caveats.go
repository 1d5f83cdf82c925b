package reply

import (
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// NotIdentified is the warning for a parameter that the data leave open.
var NotIdentified = result.Warning("NOT_IDENTIFIED", "The data do not determine %s.")

// caveatSentences holds the warning for each kind of caveat. The caveats' subjects take the place of %s.
var caveatSentences = map[inference.Code]string{
	inference.ActionUnused: "These actions never occur, so they are left out of the policy and never simulated: %s.",

	inference.CoarseActions: "Taken as the nearest actions, the observed changes add up to %s. " +
		"Simulated growth will be off likewise; use a finer or wider grid of actions.",

	inference.NoObservations: "No action of these firms is observed, so in simulation they never move: %s.",

	inference.MarketSeparated: "Perfect separation: in these markets every action is the lowest, or every one the highest, " +
		"so their fixed effects are infinite and they are left out of the likelihood: %s. " +
		"Later stages give them the most extreme effect of the others. Random market effects would keep them.",

	inference.FixedEffectBias: "A market's fixed effect rests on about %s observations, which biases retention downwards " +
		"and shock_sd upwards by more than the intervals allow for. Random market effects do not.",

	inference.SeveralMaxima: "The starting points reached different maxima, whose log-likelihoods differ by %s. " +
		"The highest is reported, and a higher one may exist; raise efficiency.start_count.",

	inference.FiltersDisagree: "The two filters' log-likelihoods differ by %s, which is more than simulation explains. " +
		"Raise efficiency.particle_count.",

	inference.CovariateHeld: "These covariates differ both between firms and over time, " +
		"so they are not in the autoregression, and simulations hold them still: %s.",

	inference.Explosive: "The covariates' autoregression has a root of %s, so they grow without limit in simulation.",

	inference.NoSales: "These firms have too few sales for a regression, so they have no revenue or costs: %s.",

	inference.NegativeShock: "The scale of the private shock is not above 0, so no costs make the fitted policy a best response, " +
		"and the others mean little: %s. Check that the index has every covariate of revenue, or enrich it.",

	inference.PoorFit: "The typical violation of the inequalities is large beside the scale of the private shock: %s. " +
		"Either paths are too few, or no such costs explain the policy, and the scale is then too small. " +
		"Raise costs.path_count, or add costs.terms such as opened^2.",

	inference.StaleMarket: "The rows of these markets end before the snapshot, which takes them as they last were: %s.",

	inference.SalesFollowShock: "The error in sales moves with the private shock, which biases revenue, " +
		"and most of all its terms in efficiency: %s. Set revenue.control_function to private_shock.",

	inference.NegativeRevenue: "Without its control function, fitted revenue is below 0 in %s, " +
		"so simulated revenue and costs mean little there. Try another revenue.control_function, or further revenue.terms.",

	inference.MarketLeftOut: "These markets have no firm, or no value at all for some covariate, and are not in the model: %s.",

	inference.ReplicationFailed: "Some of the bootstrap's replications failed and were left out, " +
		"so standard errors may be too small: %s.",
}

// NoteCaveats adds a warning for each caveat. The regime is as for [InRegime].
func NoteCaveats(warnings *result.Warnings, regime string, caveats inference.Caveats) {
	for _, caveat := range caveats {
		kind := result.Warning(string(caveat.Code), caveatSentences[caveat.Code])
		warnings.Note(kind, InRegime(regime, caveat.Subject))
	}
}

// InRegime adds a regime to a phrase, as in "the policy before the merger". The regime is "before" or "after", or empty
// if there is no merger.
func InRegime(regime, subject string) string {
	if regime == "" {
		return subject
	}
	return subject + " " + regime + " the merger"
}
