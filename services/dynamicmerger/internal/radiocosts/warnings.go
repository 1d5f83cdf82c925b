package radiocosts

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiofit"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

// enoughUnseenChanges is the value of unseen_changes that lets a station change its format and change again.
const enoughUnseenChanges = 2

var (
	stationsDiffer = result.Warning("STATIONS_DIFFER",
		"The table and the model differ in their stations outside the fringe and in it, in %s. "+
			"The first come from the table and the fringe from the model, so some may be lost or counted twice. "+
			"Estimate the supply side with the same fringe.")
	arrivalAssumed = result.Warning("ARRIVAL_RATE_ASSUMED",
		"Chances that are passed up are not seen, so the data cannot tell the cost of a move from how often chances come, "+
			"which was taken to be %s a month. At k times the rate, each cost would be higher by about its shock scale × log k. "+
			"Fixed costs, synergies, shock scales and forecasts hardly depend on it.")
	notConverged = result.Warning("ESTIMATE_NOT_CONVERGED",
		"The search did not converge in %s. The figures are from its best point, and have no standard errors.")
	severalMaxima = result.Warning("SEVERAL_MAXIMA",
		"The second stage has %s. The highest is reported.")
	weaklyIdentified = result.Warning("WEAKLY_IDENTIFIED",
		"%s is within two standard errors of 0: moves respond little to the gains from them. "+
			"Every sum of money is measured by that response, so normal intervals are unreliable.")
	atBound = result.Warning("AT_BOUND",
		"The likelihood is highest at the edge of the range of %s. The other standard errors take that value as known.")
	neverSeen = result.Warning("MOVE_NEVER_SEEN",
		"The data show no %s, so the model has no such chances.")
	noisySimulation = result.Warning("NOISY_SIMULATION",
		"The simulated gains have %s, which biases costs and shock scales upwards. Raise path_count.")
	fewChances = result.Warning("TOO_FEW_CHANCES",
		"At these arrival_rates, owners would have to take %s of their chances to make the moves in the data. Raise the rates.")
	noCap = result.Warning("NO_CAP_ASSUMED",
		"No ownership cap was taken to hold, and the largest owner has %s stations. "+
			"If one held, give it in policy; otherwise its effect is put down to costs.")
	unseenChanges = result.Warning("CHANGES_GO_UNSEEN",
		"About %s of changes of format are followed by another before the station is next seen. "+
			"Set unseen_changes to 2, or costs of repositioning will be too high.")
	counterfactualFailed = result.Warning("COUNTERFACTUAL_FAILED",
		"The estimates stand, but the counterfactual could not be solved: %s.")
)

// warnOfFit notes the doubts about the estimation as a whole.
func (e *estimation) warnOfFit(fit *estimate.Result, warnings *result.Warnings) {
	warnOfSearches(fit, warnings)

	// The data may be at odds with what the request assumes.
	model := fit.Models[0]
	if radiofit.HasTooFewChances(fit) {
		warnings.Note(fewChances, "most or all")
	}
	if proto.Size(e.request.GetPolicy()) == 0 && model.Acquisition.ArrivalRate > 0 {
		warnings.Note(noCap, fmt.Sprint(e.largestPortfolio()))
	}
	if e.problem.UnseenChanges < enoughUnseenChanges && radiofit.HasManyRepeats(fit) {
		warnings.Note(unseenChanges, fmt.Sprintf("%.0f%%", 100*fit.Repeated))
	}
	warnOfArrivalRates(model, warnings)
	for _, name := range slices.Sorted(maps.Keys(e.problem.Held)) {
		inModel := slices.ContainsFunc(fit.Parameters, func(p estimate.Parameter) bool { return p.Name == name })
		warnings.NoEffect(!inModel, "fixed_parameters."+name, "the model that was estimated has no such parameter")
	}
}

// warnOfSearches notes the doubts about the maxima that the two stages found.
func warnOfSearches(fit *estimate.Result, warnings *result.Warnings) {
	if !fit.FirstStage.Converged {
		warnings.Note(notConverged, "the first stage")
	}
	if !fit.SecondStage.Converged {
		warnings.Note(notConverged, "the second stage")
	}
	for _, gap := range radiofit.RivalMaxima(fit.Starts) {
		warnings.NoteOnce(severalMaxima, fmt.Sprintf("another maximum, lower by %.2g", gap))
	}
	if fit.Uncorrected {
		warnings.Note(noisySimulation, "an error too large to correct for")
	} else if radiofit.IsNoisy(fit) {
		warnings.Note(noisySimulation, fmt.Sprintf("an error of %.2f shock scales", fit.Noise))
	}
}

// warnOfArrivalRates notes the rate that was assumed for each kind of move, or that the data never show that kind.
func warnOfArrivalRates(model radio.Model, warnings *result.Warnings) {
	rates := []float64{
		estimate.Acquisition:           model.Acquisition.ArrivalRate,
		estimate.NationalRepositioning: model.NationalRepositioning.ArrivalRate,
		estimate.LocalRepositioning:    model.LocalRepositioning.ArrivalRate,
	}
	for kind, rate := range rates {
		possible := estimate.Kind(kind) == estimate.Acquisition || len(model.Formats) > 1
		if rate > 0 {
			warnings.NoteOnce(arrivalAssumed, fmt.Sprint(rate))
		} else if possible {
			warnings.Note(neverSeen, strings.ReplaceAll(kindNames[kind], "_", " "))
		}
	}
}

// largestPortfolio returns the most stations that an owner has in the last month of any market.
func (e *estimation) largestPortfolio() int {
	largest := 0
	for _, m := range e.markets {
		last := m.record.lastState(len(m.data.Model.Formats))
		largest = max(largest, radiostudy.LargestPortfolio(last))
	}
	return largest
}
