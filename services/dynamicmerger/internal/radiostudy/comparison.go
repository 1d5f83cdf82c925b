package radiostudy

import (
	"math"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// Relative returns a difference as a part of its base. It keeps the sign of the difference even if the base is negative,
// so that a smaller loss counts as a rise.
func Relative(difference, base float64) float64 {
	return difference / math.Abs(base)
}

// Comparison holds a baseline forecast and another forecast's differences from it. Both lists are by point in time.
type Comparison struct {
	Base, Difference []radio.Estimate
}

// Compare compares two forecasts with the same outlook.
func Compare(forecast, base *radio.Forecast) Comparison {
	return Comparison{Base: base.Points, Difference: forecast.Minus(base)}
}

// Sum adds up the comparisons of independent markets, each of which has some number of points.
func Sum(markets []Comparison, points int) Comparison {
	sum := Comparison{
		Base:       make([]radio.Estimate, points),
		Difference: make([]radio.Estimate, points),
	}
	for _, market := range markets {
		for point := range points {
			sum.Base[point] = sum.Base[point].Plus(market.Base[point])
			sum.Difference[point] = sum.Difference[point].Plus(market.Difference[point])
		}
	}
	return sum
}

// Changes returns the relative change in every measure at one point. A change from a base of 0 is not finite.
func (c Comparison) Changes(point int) radio.Outcome {
	var changes radio.Outcome
	for measure, base := range c.Base[point].Mean {
		changes[measure] = Relative(c.Difference[point].Mean[measure], base)
	}
	return changes
}
