// Package wording holds the sentences and charts that the reports of several radio methods share. Like those reports,
// it reads only responses, and imports no handler and no model.
package wording

// Assumptions returns what every solution of the radio game assumes, followed by a method's own assumptions.
func Assumptions(own ...string) []string {
	shared := []string{
		"Stations differ only by format and owner, and none opens or closes.",
		"Chances to buy a local owner's station or to change a format come at random, with random costs. " +
			"A seller is paid the value of staying on.",
		"The equilibrium is symmetric and Markov perfect, and there may be others.",
		"Surplus leaves out the costs of moves and the prices of stations.",
	}
	return append(shared, own...)
}
