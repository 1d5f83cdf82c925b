package estimates

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

const (
	// startSpread is the standard deviation of the logarithm of a random start over the given one: about a factor of two.
	startSpread = 0.7
	// negligibleUtility is the change in utility below which a sigma counts as 0.
	negligibleUtility = 1e-4
)

// Starts returns the given starting values, and then random multiples of them up to a count.
func Starts(given []float64, count int, seed uint64) [][]float64 {
	starts := [][]float64{given}
	for k := 1; k < count; k++ {
		random := stream.Numbered(seed, uint64(k))
		start := slices.Clone(given)
		for j := range start {
			start[j] *= math.Exp(startSpread * random.NormFloat64())
		}
		starts = append(starts, start)
	}
	return starts
}

// IsNegligible reports whether a value of parameter k moves no agent's utility, in any market, by a noticeable amount.
func IsNegligible(system *mixedlogit.System, k int, value float64) bool {
	p := system.Parameters[k]
	for _, m := range system.Markets {
		characteristic := floats.Norm(m.Characteristics[p.Characteristic], math.Inf(1))
		trait := floats.Norm(m.Traits[p.Trait], math.Inf(1))
		if math.Abs(value)*characteristic*trait > negligibleUtility {
			return false
		}
	}
	return true
}

// PriceCoefficients returns the mean and the highest of the price coefficients of a market's agents. shared is the part
// that all agents have, and values holds those of the mixing's parameters.
func PriceCoefficients(m mixedlogit.Market, mixing *systems.Mixing, shared float64, values []float64) (mean, highest float64) {
	own := make([]float64, len(m.Weights))
	if mixing.Price >= 0 {
		own = m.Tastes(mixing.Parameters, values)[mixing.Price]
	}
	return shared + stat.Mean(own, m.Weights), shared + floats.Max(own)
}

// Survey describes a micro moment in one market: the mean of a demographic times a characteristic, among some agents
// who buy some products. Each slice has a value for every agent or product, which is 1 where the moment names none.
type Survey struct {
	Demographic, AmongAgents      []float64
	Characteristic, AmongBuyersOf []float64
	// OutsideInGroup says that those who buy nothing are among the people averaged over, and OutsideInMean that they also
	// add to the mean. They cannot do that if it is the mean of a product's characteristic.
	OutsideInGroup, OutsideInMean bool
}

// Moment returns the survey as a ratio of two sums over choices, in a market of some size.
func (s Survey) Moment(marketSize float64) mixedlogit.Micro {
	group := mixedlogit.Sum{ByAgent: slices.Clone(s.AmongAgents), ByProduct: s.AmongBuyersOf}
	floats.Scale(marketSize, group.ByAgent)
	mean := mixedlogit.Sum{ByAgent: slices.Clone(s.Demographic), ByProduct: slices.Clone(s.Characteristic)}
	floats.Mul(mean.ByAgent, group.ByAgent)
	floats.Mul(mean.ByProduct, group.ByProduct)
	if s.OutsideInGroup {
		group.Outside = 1
	}
	if s.OutsideInMean {
		mean.Outside = 1
	}
	return mixedlogit.Micro{Numerator: mean, Denominator: group}
}

// SelectsAny reports whether some agent and some product are among those that the survey covers.
func (s Survey) SelectsAny() bool {
	return floats.Norm(s.AmongAgents, 1) > 0 && floats.Norm(s.AmongBuyersOf, 1) > 0
}
