package capitalstudy

import "github.com/mergerlab/mergerlab/services/dynamicmerger/capital"

// bindingProbability is the chance of meeting the limit on capital above which the limit counts as binding.
const bindingProbability = 1e-3

// LimitBinds reports whether the limit on capital matters often enough to affect the results.
func LimitBinds(limitProbability float64) bool {
	return limitProbability > bindingProbability
}

// DuopolyStates lists the states in which both firms are present, by the first firm's capital and then by its rival's.
func DuopolyStates(maxCapital int) []capital.State {
	var states []capital.State
	for own := range maxCapital + 1 {
		for rival := range maxCapital + 1 {
			states = append(states, capital.State{Capital: own, Rival: rival})
		}
	}
	return states
}

// LoneStates lists the states of a firm without a rival.
func LoneStates(maxCapital int) []capital.State {
	var states []capital.State
	for own := range maxCapital + 1 {
		states = append(states, capital.State{Capital: own, Rival: capital.Absent})
	}
	return states
}

// Mirror returns a state as the rival sees it.
func Mirror(s capital.State) capital.State {
	return capital.State{Capital: s.Rival, Rival: s.Capital}
}

// MeanUnits returns a firm's expected investment, given the probability of each number of new units.
func MeanUnits(probability []float64) float64 {
	mean := 0.0
	for units, p := range probability {
		mean += float64(units) * p
	}
	return mean
}

// SteadyProbabilities returns a state's long-run probabilities at the start of a period and at production. In the state
// of a firm alone, either of the two firms may be the incumbent.
func SteadyProbabilities(o *capital.Outcome, s capital.State) (start, production float64) {
	position := o.At(s)
	start = position.SteadyProbability
	production = position.ProductionProbability
	if s.Rival == capital.Absent {
		mirror := o.At(Mirror(s))
		start += mirror.SteadyProbability
		production += mirror.ProductionProbability
	}
	return start, production
}
