package paneltable

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// lossWarnings holds the warning for each way in which missing rows hide an action.
var lossWarnings = map[sample.Cause]result.Kind{
	sample.Gap: result.Warning("GAPS",
		"Counts are missing for %s. The firm's actions into and out of a gap are left out, and its rivals see its last count."),

	sample.LateStart: result.Warning("LATE_FIRST_ROW",
		"These firms already have stores in their first row, which comes after their market's: %s. "+
			"They count as having none before, but the entry is not an observation. To make it one, add rows with 0 stores."),

	sample.EarlyEnd: result.Warning("EARLY_LAST_ROW",
		"These firms still have stores in their last row, which comes before their market's: %s. "+
			"They count as having none after, but the exit is not an observation. To make it one, add rows with 0 stores."),
}

var (
	missingCovariates = result.Warning("MISSING_COVARIATES", "Actions are left out for want of a covariate: %s.")

	salesIgnored = result.Warning("SALES_WITHOUT_STORES", "Sales in a row with no stores are ignored: %s.")

	fewMarkets = result.Warning("FEW_MARKETS",
		"Standard errors that treat a market as one observation rest on only %s, and are themselves imprecise.")

	othersAsOneChain = result.Warning("OTHERS_AS_ONE_FIRM",
		"The stores of %s count as those of one chain, with one policy. If they belong to many small firms, "+
			"read only the other chains' results, or leave those rows out with the panel's where.")
)

// fewClusters is the number of markets below which clustered standard errors get a warning.
const fewClusters = 20

// NoteFewMarkets warns if a panel has too few markets for standard errors that are clustered by market. A panel of one
// market gets conventional standard errors, and so no warning.
func NoteFewMarkets(warnings *result.Warnings, data *panel.Panel) {
	if markets := len(data.Markets); markets > 1 && markets < fewClusters {
		warnings.Note(fewMarkets, fmt.Sprint(markets, " markets"))
	}
}

// NoteLosses warns of the actions that missing rows and cells hide in a panel. The regimes are the parts of the panel
// that will be estimated, and the merger may be nil.
func NoteLosses(warnings *result.Warnings, data *panel.Panel, merger *model.Merger, regimes ...*panel.Panel) {
	note := func(loss sample.Loss) {
		place := fmt.Sprintf("%s in %s", seriesName(loss.Firm, loss.Market), data.Labels.Of(loss.Period))
		warnings.Note(lossWarnings[loss.Cause], place)
	}
	for loss := range sample.Ends(data, merger) {
		note(loss)
	}
	for _, regime := range regimes {
		for loss := range sample.Gaps(regime) {
			note(loss)
		}
	}
	for k, lost := range sample.MissingCovariates(regimes...) {
		if lost > 0 {
			warnings.Note(missingCovariates, fmt.Sprintf("%d for %s", lost, text.Quote(data.Covariates[k])))
		}
	}
}

// noteDoubtfulNames warns of firms and markets whose names suggest a mistake, or a row that stands for many firms.
func noteDoubtfulNames(warnings *result.Warnings, data *panel.Panel) {
	var markets []string
	for _, market := range data.Markets {
		markets = append(markets, market.Name)
	}
	tables.NoteDoubtful(warnings, "firm", data.Firms)
	tables.NoteDoubtful(warnings, "market", markets)
	tables.NoteOthers(warnings, othersAsOneChain, data.Firms)
}

// seriesName names a firm's rows in a market, for a message.
func seriesName(firm, market string) string {
	if firm == soleFirm {
		return "market " + text.Quote(market)
	}
	return text.Quote(firm) + " in market " + text.Quote(market)
}
