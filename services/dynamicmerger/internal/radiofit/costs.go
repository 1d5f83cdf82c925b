package radiofit

import (
	"cmp"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

const (
	// tolerableNoise is the simulation's error in a logit index past which its correction is not to be trusted.
	tolerableNoise = 0.2
	// tolerableRepeats is the part of changes of format that another change may follow before the station is next seen.
	tolerableRepeats = 0.1
	// mostTaken is the [estimate.Result.Taken] at which there are as many moves as chances.
	mostTaken = 0.5
	// clearErrors is how many standard errors a shock scale must lie above 0.
	clearErrors = 2

	// Two searches whose log likelihoods are within sameMaximum found the same maximum. A maximum that is lower than the
	// best by remoteMaximum or more is no rival to it.
	sameMaximum   = 0.01
	remoteMaximum = 5
)

// RivalMaxima returns how far below the highest log likelihood each search ended, among the searches that converged to
// another maximum nearly as high. There must be at least one search.
func RivalMaxima(searches []estimate.Search) (gaps []float64) {
	highest := slices.MaxFunc(searches, func(a, b estimate.Search) int { return cmp.Compare(a.LogLikelihood, b.LogLikelihood) })
	for _, search := range searches {
		gap := highest.LogLikelihood - search.LogLikelihood
		if search.Converged && gap > sameMaximum && gap < remoteMaximum {
			gaps = append(gaps, gap)
		}
	}
	return gaps
}

// IsWeakScale reports whether a parameter is a shock scale that the data can hardly tell from 0.
func IsWeakScale(p estimate.Parameter) bool {
	return strings.HasSuffix(p.Name, "_shock_scale") && p.Value < clearErrors*p.StandardError
}

// IsNoisy reports whether the error in the simulated gains is large enough to bias the estimates.
func IsNoisy(fit *estimate.Result) bool {
	return fit.Noise > tolerableNoise
}

// HasTooFewChances reports whether owners would have to take most of their chances to make the moves in the data.
func HasTooFewChances(fit *estimate.Result) bool {
	return fit.Taken > mostTaken
}

// HasManyRepeats reports whether stations often change format twice between two snapshots.
func HasManyRepeats(fit *estimate.Result) bool {
	return fit.Repeated > tolerableRepeats
}
