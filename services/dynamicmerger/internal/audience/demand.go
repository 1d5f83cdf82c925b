package audience

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

const (
	// DefaultDraws is the usual number of draws of the tastes for formats.
	DefaultDraws = 128
	// DefaultNodes is the usual number of Gauss–Hermite nodes for the coefficient on advertising.
	DefaultNodes = 3
)

// NormalDraw is the Trait of a taste that varies with a normal draw.
const NormalDraw = -1

// Taste is one way in which listeners differ.
type Taste struct {
	// Loadings holds the characteristic's value in each format. It is nil for the taste for advertising.
	Loadings []float64
	// Trait is a position in [Group.Traits], or NormalDraw.
	Trait int
}

// Demand is the form of listeners' demand. Its methods take the parameters as one list: the mean coefficient on
// advertising, and then a value for each taste.
type Demand struct {
	Formats, Traits int
	Tastes          []Taste
	// Draws is the least number of draws of the tastes for formats.
	Draws int
}

// Split returns the tastes that vary with normal draws, and the utility of one unit of each trait by format.
func (d Demand) Split(parameters []float64) (random radio.Tastes, effects [][]float64) {
	random = radio.Tastes{
		FormatDeviation: make([]float64, d.Formats),
		Draws:           d.Draws,
		Nodes:           DefaultNodes,
	}
	for range d.Traits {
		effects = append(effects, make([]float64, d.Formats))
	}
	values := parameters[1:]
	for k, taste := range d.Tastes {
		switch {
		case taste.Loadings == nil:
			random.CoefficientDeviation = math.Abs(values[k])
		case taste.Trait != NormalDraw:
			floats.AddScaled(effects[taste.Trait], values[k], taste.Loadings)
		default:
			// The draws are independent, so their variances add up.
			for format, loading := range taste.Loadings {
				random.FormatDeviation[format] = math.Hypot(random.FormatDeviation[format], values[k]*loading)
			}
		}
	}
	return random, effects
}

// Listeners returns the simulated listeners of some groups. Their utilities are the parts beyond a station's mean.
func (d Demand) Listeners(groups []Group, parameters []float64) []radio.Listener {
	random, effects := d.Split(parameters)
	var means []radio.Listener
	for _, group := range groups {
		utility := make([]float64, d.Formats)
		for trait, effect := range effects {
			floats.AddScaled(utility, group.Traits[trait], effect)
		}
		means = append(means, radio.Listener{
			Weight:      group.Weight,
			Utility:     utility,
			Coefficient: parameters[0],
		})
	}
	return random.Spread(means)
}

// HighestCoefficient returns the coefficient on advertising of the listener who minds it least. Unless that coefficient
// is negative, a station has no best quantity of advertising.
func HighestCoefficient(listeners []radio.Listener) float64 {
	return slices.MaxFunc(listeners, func(a, b radio.Listener) int { return cmp.Compare(a.Coefficient, b.Coefficient) }).Coefficient
}

// DeviationLimit returns the standard deviation of the coefficient on advertising at which the highest coefficient
// would reach 0. It takes the mean, and the highest coefficient at some deviation.
func DeviationLimit(mean, deviation, highest float64) float64 {
	return deviation * mean / (mean - highest)
}

// DefaultDeviationLimit is [DeviationLimit] with [DefaultNodes], of which the highest lies √3 deviations above the mean.
func DefaultDeviationLimit(mean float64) float64 {
	return -mean / math.Sqrt(3)
}
