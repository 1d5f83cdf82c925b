// Package wording holds what the reports of several retail methods share: some phrases, and the axis of time.
// Every server links it, so it must not import a handler or a model.
package wording

const (
	// PolicyAssumed is the assumption behind every result that rests on the chains' policies.
	PolicyAssumed = "A chain's change in stores is an ordered probit in its own and its rivals' stores, " +
		"the market's covariates and any unobserved efficiency."

	// EfficiencyAxis labels a chart's axis of efficiency.
	EfficiencyAxis = "Efficiency (units of the probit's index)"
)
