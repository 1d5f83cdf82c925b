package platform

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// warning is a kind of warning. Its sentence has one place for the list of what it concerns.
type warning struct{ code, sentence string }

var (
	marketFailed = warning{"MARKET_FAILED",
		"There is no result for %s; the markets table gives the reason."}
	notConverged = warning{"NOT_CONVERGED",
		"The first-order conditions were not solved in %s. The prices shown are the nearest point found, not an equilibrium."}
	baselineNotConverged = warning{"BASELINE_NOT_CONVERGED",
		"No equilibrium before the deal was found at the supplied costs in %s, so the changes are measured from the nearest point."}
	disconnected = warning{"DISCONNECTED",
		"The result in %s could not be reached from the observed equilibrium by phasing the deal in. " +
			"Prices may have to jump, and the model does not say where they would land."}
	equilibriumElsewhere = warning{"EQUILIBRIUM_ELSEWHERE",
		"Further from the observed prices there is a root at which every firm is at a maximum in %s; accept_disconnected: true reports it."}
	profitableDeviation = warning{"PROFITABLE_DEVIATION",
		"A large change in prices would pay for %s, so this is an equilibrium only against small changes."}
	otherRoots = warning{"OTHER_ROOTS",
		"The first-order conditions have other solutions in %s; see other_roots."}
	notMaximumBefore = warning{"NOT_A_MAXIMUM_BEFORE",
		"The second-order condition fails for %s before the deal: the prices are a saddle of profit, not a maximum. " +
			"Some small change in them would pay, so this demand model does not explain them as a Nash equilibrium."}
	notMaximumAfter = warning{"NOT_A_MAXIMUM_AFTER",
		"The second-order condition fails for %s after the deal: the prices are a saddle of profit, not a maximum."}
	notMaximum = warning{"NOT_A_MAXIMUM",
		"The second-order condition fails for %s: the prices are a saddle of profit, not a maximum."}
	negativeCost = warning{"NEGATIVE_COST",
		"The marginal cost is negative for %s. It is kept, but may mean that demand is misspecified."}
	negativePrice = warning{"NEGATIVE_PRICE",
		"The price falls below zero for %s. Use fixed_prices if customers cannot be paid."}
	costsDoNotFit = warning{"COSTS_DO_NOT_FIT",
		"The supplied costs do not make the observed prices optimal in %s. Changes measured from those prices mix that gap " +
			"with the effect of a deal; in SimulateMerger, baseline: equilibrium removes it."}
	strongFeedback = warning{"STRONG_FEEDBACK",
		"The feedback loop's spectral radius is above 0.9 in %s, so the results are sensitive to the demand parameters."}
	unstableAllocation = warning{"UNSTABLE_ALLOCATION",
		"The feedback loop's spectral radius is 1 or more in %s: customers who react to one another would move away from these shares."}
	observedNotSelected = warning{"OBSERVED_NOT_SELECTED",
		"At the prices before the deal another allocation earns the industry more in %s, so the data contradict the selection rule."}
	selectionMoved = warning{"SELECTION_MOVED",
		"The selection rule moved the result to another allocation in %s."}
	oneSidedFailed = warning{"ONE_SIDED_NOT_CONVERGED",
		"The one-sided comparison was not solved for %s, and is left out."}
	severalAllocations = warning{"SEVERAL_ALLOCATIONS",
		"The same prices allow several allocations in %s."}
	incompleteList = warning{"INCOMPLETE_LIST",
		"The search missed at least one allocation in %s; more starts may find it."}
	noCosts = warning{"COSTS_ASSUMED_ZERO",
		"Costs are missing in %s and count as 0, which bears on the profits and on the allocation selected."}
	singleNest = warning{"SINGLE_NEST",
		"There is a nesting parameter but no nest column for %s, so all products share one nest."}
	similarNames = warning{"SIMILAR_NAMES",
		"Names that look alike are taken as different: %s. Spell them the same if they are one."}
	assumedEncoding = warning{"ASSUMED_ENCODING",
		"The table is not UTF-8 at %s and was read as Windows-1252. If names look wrong, save it as UTF-8."}
	missingName = warning{"NAME_LOOKS_MISSING",
		"All rows that have %s are taken to share that name. If it marks missing values, fill them in."}
	unusedSetting = warning{"UNUSED_SETTING",
		"These have no effect: %s."}
	noEffect = warning{"NO_EFFECT",
		"The deal changes no price or quantity in %s."}
)

// namedPlaces is the most places that one warning names.
const namedPlaces = 6

// warnings gathers one warning of each kind, however many markets it concerns.
type warnings []noted

type noted struct {
	warning
	places []string
	total  int
}

func (w *warnings) note(kind warning, place string) {
	k := 0
	for k < len(*w) && (*w)[k].code != kind.code {
		k++
	}
	if k == len(*w) {
		*w = append(*w, noted{warning: kind})
	}
	n := &(*w)[k]
	if n.total++; n.total <= namedPlaces {
		n.places = append(n.places, place)
	}
}

func (w *warnings) list() []*commonv1.Warning {
	var list []*commonv1.Warning
	for _, n := range *w {
		list = append(list, &commonv1.Warning{Code: n.code, Message: fmt.Sprintf(n.sentence, text.List(n.places, n.total, namedPlaces))})
	}
	return list
}
