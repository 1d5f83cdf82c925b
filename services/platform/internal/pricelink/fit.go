package pricelink

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// A fit is exact if it leaves less than exactFit of the variance, or less than roundedFit with no error
	// larger than the column's rounding.
	exactFit   = 1e-5
	roundedFit = 0.01
	// sampleFit is the most that a form may leave of the variance in the sample, which allows for chance.
	sampleFit = 3 * roundedFit
)

// noFit is the fit of a form that cannot be judged.
var noFit = fit{unexplained: math.Inf(1), largest: math.Inf(1)}

// fit is what a form leaves of a column.
type fit struct {
	// unexplained is the part of the variance that is left, and largest the largest error. Both are infinite if
	// the form is undefined in some row.
	unexplained, largest float64
}

func (f fit) isExact(unit float64) bool {
	return f.unexplained < exactFit || f.unexplained < roundedFit && f.largest <= unit
}

// mayFit is the test on the sample.
func mayFit(x, form []float64) bool { return regress(x, form).unexplained < sampleFit }

// regress fits a line by least squares.
func regress(x, form []float64) fit {
	intercept, slope := stat.LinearRegression(form, x, nil, false)
	errors := make([]float64, len(x))
	for k := range x {
		errors[k] = x[k] - intercept - slope*form[k]
	}
	return fitOf(errors, stat.PopVariance(x, nil)*float64(len(x)))
}

// fitOf judges a fit by its errors, against the sum of squares that there was to explain.
func fitOf(errors []float64, total float64) fit {
	unexplained := floats.Dot(errors, errors) / total
	if math.IsNaN(unexplained) {
		return noFit
	}
	return fit{unexplained: unexplained, largest: floats.Norm(errors, math.Inf(1))}
}
