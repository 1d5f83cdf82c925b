package estimate

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// startingScales are the shock scales from which the second stage starts, in what a station earns for ever.
var startingScales = []float64{0.25, 0.05, 1}

const (
	// A shock scale stays between these multiples of what a station earns for ever.
	leastScale = 1e-6
	mostScale  = 1e3
	// startingCostShare is the part of the usual profit at which fixed costs start. A base of fixed costs below
	// leastCostBase of that profit counts as that much.
	startingCostShare = 0.3
	leastCostBase     = 1e-2
)

// unit returns what a usual station in a group earns for ever. The first group stands for [Any].
func (l *layout) unit(group int) float64 {
	group = max(group, 0)
	first := slices.IndexFunc(l.markets, func(m *market) bool { return m.Group == group })
	m := l.markets[first]
	return m.profitUnit / m.Model.DiscountRate
}

// box returns the second stage's starting values and bounds, with shock scales that start at a multiple of the unit.
func (l *layout) box(multiple float64) (start, lower, upper []float64) {
	for _, key := range l.keys {
		bounds := l.limits(key)
		start = append(start, clamp(l.startingValue(key, multiple), bounds.least, bounds.most))
		lower = append(lower, bounds.least)
		upper = append(upper, bounds.most)
	}
	return start, lower, upper
}

func clamp(x, least, most float64) float64 { return min(max(x, least), most) }

// limits returns the range in which a parameter is searched for.
func (l *layout) limits(key Key) limits {
	if value, held := l.Held[key.Name]; held {
		return limits{least: value, most: value}
	}
	bounds := ranges[key.Name]
	if key.Name == acquisition+scale || key.Name == repositioning+scale {
		unit := l.unit(key.Group)
		bounds.least = max(bounds.least, leastScale*unit)
		bounds.most = min(bounds.most, mostScale*unit)
	}
	return bounds
}

// startingValue returns a parameter's value at a start with no synergy, with shock scales that are a multiple of the
// unit, and with costs that give moves their mean rate.
func (l *layout) startingValue(key Key, multiple float64) float64 {
	shockScale := func(prefix string, group int) float64 {
		if value, held := l.Held[prefix+scale]; held {
			return value
		}
		return multiple * l.unit(group)
	}
	switch key.Name {
	case fixedCostFactor:
		m := l.markets[0]
		meanBase := floats.Sum(m.costBase) / float64(m.formats)
		return startingCostShare * m.profitUnit / max(meanBase, leastCostBase*m.profitUnit)
	case formatExponent, portfolioExponent, nationalFactor:
		return 1
	case acquisition + scale, repositioning + scale:
		return multiple * l.unit(key.Group)
	case acquisition + cost:
		return -l.meanIndex[Acquisition] * shockScale(acquisition, key.Group)
	case repositioning + cost:
		return -l.meanIndex[l.seenRepositioning(key.Kind)] * shockScale(repositioning, 0)
	case repositioningCostFactor:
		return shockScale(repositioning, key.Group) / shockScale(repositioning, 0)
	}
	// The terms per unit of profit start at 0.
	return 0
}

// seenRepositioning returns the kind itself, or for [Any] the first kind of repositioning that the histories show.
func (s *sample) seenRepositioning(kind Kind) Kind {
	switch {
	case kind != Any:
		return kind
	case s.arrival[NationalRepositioning] > 0:
		return NationalRepositioning
	}
	return LocalRepositioning
}
