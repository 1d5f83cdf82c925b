package radiofit

import (
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

const (
	// weakF is Staiger and Stock's rule of thumb for the first stage's F statistic.
	weakF = 10
	// enoughClusters is the number of clusters below which clustered standard errors run small.
	enoughClusters = 20
	// rejectionLevel is the size of the test of overidentifying restrictions.
	rejectionLevel = 0.01
)

// Overidentification is the test of the restrictions that the spare instruments impose.
type Overidentification struct {
	Statistic, PValue float64
	Rejected          bool
}

// CheckInstruments tests a group's overidentifying restrictions. It returns false if there are none, or no statistic.
func CheckInstruments(g supply.Group) (test Overidentification, possible bool) {
	if g.Restrictions <= 0 || !(g.Overidentification >= 0) {
		return Overidentification{}, false
	}
	pValue := distuv.ChiSquared{K: float64(g.Restrictions)}.Survival(g.Overidentification)
	return Overidentification{
		Statistic: g.Overidentification,
		PValue:    pValue,
		Rejected:  !(pValue >= rejectionLevel),
	}, true
}

// HasWeakInstruments reports whether the instruments barely move the endogenous regressor.
func HasWeakInstruments(g supply.Group) bool {
	return g.FirstStageF < weakF
}

// HasFewClusters reports whether the clusters are too few for the standard errors to be trusted.
func HasFewClusters(g supply.Group) bool {
	return g.Clusters < enoughClusters
}
