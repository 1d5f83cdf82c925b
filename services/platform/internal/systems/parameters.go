// Package systems holds the demand systems, each as a [market.System].
//
// A [Family] is a kind of demand, such as logit. [Parameters] are one side's values for a family. [New] joins them
// with what is particular to one market, such as its size, and returns the system.
package systems

import (
	"maps"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
)

// Family is a kind of demand for one side of a market.
type Family struct {
	// Name is that of the family's field in the API's Side message.
	Name string
	// Estimable names the parameters that can have estimates, and so a covariance.
	Estimable []string
	// PositivePrices is empty if the family allows any price. Otherwise it ends the sentence "it must be positive".
	PositivePrices string
	// OfSpending says that the market's size is a budget in currency, and that shares are of that budget.
	OfSpending bool
	// OutOfRange returns the name of a parameter whose value makes no demand system, or "". It judges estimates and
	// draws. The values in a request are checked by the rules in the API.
	OutOfRange func(values map[string]float64) string
	// New returns the system of a market with one side. It is nil for the families that [Choice] combines.
	New func(values map[string]float64, size float64) market.System
}

// IsChoice reports whether the family is part of [Choice]. Only those families have fast solvers, can share a market with
// a second side, and work in every method.
func (f *Family) IsChoice() bool { return f.New == nil }

// families lists them all.
var families = []*Family{Logit, Multihoming, RandomCoefficients, CES}

// Named returns the family with a name, or nil.
func Named(name string) *Family {
	for _, f := range families {
		if f.Name == name {
			return f
		}
	}
	return nil
}

// Parameters are those of one side's demand. They never change; [Parameters.With] returns a copy.
type Parameters struct {
	Family *Family
	// Values holds the family's numbers under their names in the API.
	Values map[string]float64
	// Tastes holds the numbers of random coefficients.
	Tastes []Taste
}

// Taste is one number of a random coefficient: its sigma, or its slope in a demographic.
type Taste struct {
	// Name is such as sigma:price or price:income.
	Name string
	// Characteristic is the position of the coefficient among the side's random ones.
	Characteristic int
	// Demographic is empty for a sigma.
	Demographic string
	Value       float64
}

// Estimate returns the value of a parameter that can be estimated, and whether there is one of that name.
func (p Parameters) Estimate(name string) (value float64, has bool) {
	if k := p.tasteNamed(name); k >= 0 {
		return p.Tastes[k].Value, true
	}
	return p.Values[name], slices.Contains(p.Family.Estimable, name)
}

// With returns the parameters with one estimate replaced. It ignores a name that is not that of an estimate.
func (p Parameters) With(name string, value float64) Parameters {
	if k := p.tasteNamed(name); k >= 0 {
		p.Tastes = slices.Clone(p.Tastes)
		p.Tastes[k].Value = value
	} else if slices.Contains(p.Family.Estimable, name) {
		p.Values = maps.Clone(p.Values)
		p.Values[name] = value
	}
	return p
}

func (p Parameters) tasteNamed(name string) int {
	return slices.IndexFunc(p.Tastes, func(t Taste) bool { return t.Name == name })
}

// OutOfRange returns the name of a parameter whose value makes no demand system, or "".
func (p Parameters) OutOfRange() string { return p.Family.OutOfRange(p.Values) }

// AllInRange reports whether the parameters of every side make a demand system.
func AllInRange(sides []Parameters) bool {
	return !slices.ContainsFunc(sides, func(p Parameters) bool { return p.OutOfRange() != "" })
}

// Setting is what one side has in one market, beside its parameters.
type Setting struct {
	Size float64
	// Nest numbers each product's nest from 0. It is nil if all share one.
	Nest []int
	// Agents is nil without random coefficients.
	Agents *Agents
}

// New returns a market's demand system, given the parameters and the setting of each side.
func New(sides []Parameters, settings []Setting) market.System {
	if first := sides[0]; !first.Family.IsChoice() {
		return first.Family.New(first.Values, settings[0].Size)
	}
	return NewChoice(sides, settings)
}
