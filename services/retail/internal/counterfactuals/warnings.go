package counterfactuals

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/retail/internal/forecast"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

var (
	policiesHeld = result.Warning("POLICIES_HELD",
		"In %s, firms keep policies that were not made for that case. A new equilibrium could differ.")

	oneAction = result.Warning("ONE_ACTION_FOR_SEVERAL",
		"In %s, the merged firm takes one action in each market and period, where its parties took one each. "+
			"That alone slows its growth, even if they never competed.")

	splitDiffers = result.Warning("SPILLOVER_SPLIT_DIFFERS",
		"In %s, an earlier size spillover meets a later, different effect of own stores. "+
			"Data tell those two apart poorly, so the result may even have the wrong sign. "+
			"Estimate with own_stores fixed, or go by the confidence intervals.")

	extrapolated = result.Warning("EXTRAPOLATED",
		"A firm has more stores in a market than it was ever seen to have in %s of cases, where its policy and revenue are guesses.")

	levelAssumed = result.Warning("EFFICIENCY_LEVEL_ASSUMED",
		"Each regime's level and scale of Z is a normalisation. To compare efficiency across the merger, in %s, "+
			"is to assume that the reference firm's effect and the private shock's scale did not change.")

	noReplicates = result.Warning("PARAMETERS_TAKEN_AS_KNOWN",
		"The model has no replicates, so %s show no uncertainty about its parameters. "+
			"To have it, estimate with a bootstrap and keep_replicates.")

	negativeRevenue = result.Warning("NEGATIVE_REVENUE", "The model's revenue is below 0 for %s of the cases in which a firm has stores.")

	marketsLeftOut = result.Warning("ROWS_LEFT_OUT", "market_paths is empty, since it would have %s rows. Name the markets that you want.")

	profitNotMoney = result.Warning("PROFIT_WITHOUT_REVENUE",
		"The model has costs but no revenue, so %s is only minus the costs. If they were fitted without sales, "+
			"it is in standard deviations of the private shock, and only its differences within a regime have a meaning.")

	entrantAbsent = result.Warning("ENTRANT_NOT_SIMULATED",
		"These firms appear only after the merger, so they are not in the snapshot and no scenario has them: %s.")

	partyAbsent = result.Warning("PARTY_ABSENT", "These merging firms are in no market of the snapshot: %s.")
)

const (
	// These are the shares of the cases in which a firm has stores that may pass without a warning.
	toleratedExtrapolation   = 0.02
	toleratedNegativeRevenue = 0.001
	// fewestReplicates is the number of replicates that a standard error needs.
	fewestReplicates = 2
)

// noteAssumptions warns of what a simulation took for granted.
func noteAssumptions(warnings *result.Warnings, m *model.Model, outcome *simulate.Outcome) {
	for _, scenario := range outcome.Scenarios {
		noteScenario(warnings, m, scenario)
	}
	for _, party := range forecast.AbsentParties(m) {
		warnings.Note(partyAbsent, text.Quote(party))
	}
	for _, entrant := range forecast.Entrants(m) {
		warnings.Note(entrantAbsent, text.Quote(entrant))
	}
	if len(m.Replicates) < fewestReplicates {
		warnings.Note(noReplicates, "the results")
	}
	if outcome.Extrapolated > toleratedExtrapolation {
		warnings.Note(extrapolated, fmt.Sprintf("%.0f%%", 100*outcome.Extrapolated))
	}
	if outcome.NegativeRevenue > toleratedNegativeRevenue {
		warnings.Note(negativeRevenue, fmt.Sprintf("%.1f%%", 100*outcome.NegativeRevenue))
	}
	if forecast.LacksRevenue(m) {
		warnings.Note(profitNotMoney, "profit")
	}
}

func noteScenario(warnings *result.Warnings, m *model.Model, scenario simulate.Scenario) {
	name := scenarioName(scenario)
	if scenario.Inherits != "" {
		warnings.Note(policiesHeld, name)
		switch {
		case !forecast.HasMergedFirm(m):
			warnings.Note(oneAction, name)
		case forecast.SpilloverSplitDiffers(m, scenario.Inherits):
			warnings.Note(splitDiffers, name)
		}
	}
	if scenario.Merges && forecast.AssumesLevel(m) {
		warnings.Note(levelAssumed, name)
	}
}
