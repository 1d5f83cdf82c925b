// Package inference holds what every stage of the retail model reports: parameters with their
// standing, caveats, flaws in the input, and the bootstrap.
package inference

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat/distuv"
)

// Status says what the data tell of a parameter.
type Status string

// The statuses.
const (
	Estimated Status = "estimated"
	// Held is a value that the caller fixed, and Normalised is a value that sets a level or a scale.
	Held       Status = "fixed"
	Normalised Status = "normalised"
	// AtBound is an estimate at an end of its range, which has no standard error.
	AtBound Status = "at_bound"
	// SetIdentified is a parameter for which every value of an interval fits equally well.
	SetIdentified Status = "set_identified"
	NotIdentified Status = "not_identified"
)

// Parameter is one row of results. A figure that the parameter does not have is NaN.
type Parameter struct {
	// Firm is empty for a parameter that all firms share.
	Name, Firm string
	Status     Status
	// Reason explains a status other than Estimated, or why the bootstrap gave no standard error.
	Reason string
	// Value is what the fitted model uses. Unless [Parameter.Known], many other values fit as well.
	Value, StandardError float64
	// Lowest and Highest, if they differ, bound the values that the parameter can take.
	Lowest, Highest float64
	// Freedom is the degrees of freedom of the standard error, or 0 for the normal distribution.
	Freedom int
	// SetLower and SetUpper are the ends of an identified set, and may be infinite. SetLowerError
	// and SetUpperError are their standard errors.
	SetLower, SetUpper, SetLowerError, SetUpperError float64
}

// New returns an estimated parameter with no standard error yet.
func New(name, firm string, value float64) Parameter {
	nan := math.NaN()
	return Parameter{
		Name:          name,
		Firm:          firm,
		Status:        Estimated,
		Value:         value,
		StandardError: nan,
		SetLower:      nan,
		SetUpper:      nan,
		SetLowerError: nan,
		SetUpperError: nan,
	}
}

// As returns the parameter with another status, and so with no standard error.
func (p Parameter) As(status Status, reason string) Parameter {
	p.Status = status
	p.Reason = reason
	p.StandardError = math.NaN()
	return p
}

// Known reports whether the value may be shown as an estimate.
func (p Parameter) Known() bool { return p.Status != SetIdentified && p.Status != NotIdentified }

// Label names the parameter in a sentence.
func (p Parameter) Label() string {
	if p.Firm == "" {
		return p.Name
	}
	return fmt.Sprintf("%s of %q", p.Name, p.Firm)
}

// Interval returns the confidence interval at a level such as 0.95. For a parameter that is only set
// identified, the interval covers the whole set.
func (p Parameter) Interval(level float64) (lower, upper float64) {
	critical := p.criticalValue(level)
	if p.Status == SetIdentified {
		return p.SetLower - critical*p.SetLowerError, p.SetUpper + critical*p.SetUpperError
	}
	lower = p.Value - critical*p.StandardError
	upper = p.Value + critical*p.StandardError
	if p.Lowest < p.Highest {
		return max(lower, p.Lowest), min(upper, p.Highest)
	}
	return lower, upper
}

// criticalValue returns the number of standard errors that a two-sided interval reaches on each side.
func (p Parameter) criticalValue(level float64) float64 {
	if p.Freedom > 0 {
		return distuv.StudentsT{Sigma: 1, Nu: float64(p.Freedom)}.Quantile((1 + level) / 2)
	}
	return distuv.UnitNormal.Quantile((1 + level) / 2)
}

// Fixed holds a parameter at a value. If Firm is empty, the value applies to every firm.
type Fixed struct {
	Name, Firm string
	Value      float64
}

// Lookup returns the position of the entry that applies to a parameter, or -1. An entry that names the
// firm takes precedence over an entry for all firms.
func Lookup(fixed []Fixed, name, firm string) int {
	found := -1
	for k, f := range fixed {
		if f.Name != name {
			continue
		}
		isFirstForAll := f.Firm == "" && found < 0
		if f.Firm == firm || isFirstForAll {
			found = k
		}
	}
	return found
}
