// Package term names the terms of the retail model's linear functions: the policy's index, revenue
// and cost. A term is a product of variables, written as own_stores^2 or stores*population.
package term

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Variable is a position in [Values]. The covariates follow the constants below.
type Variable uint8

// The variables that need no column of their own.
const (
	// One is the constant 1.
	One Variable = iota

	// The policy sees the stores at the end of the last period.
	OwnStores
	RivalStores
	HasStores      // 1 if own_stores > 0
	LogOwnStores   // log(1 + own_stores)
	LogRivalStores // log(1 + rival_stores)

	// Payoffs see those at the end of this one.
	Stores
	Rivals
	Efficiency
	Active // 1 if stores > 0
	Entry  // 1 if the firm had no stores, and now has
	Exit   // 1 if it had stores, and now has none
	Opened
	Closed
	Shock // −ν·(opened − closed), where ν is the policy's private shock

	firstCovariate
)

var names = [firstCovariate]string{
	"constant", "own_stores", "rival_stores", "has_stores", "log_own_stores", "log_rival_stores",
	"stores", "rivals", "efficiency", "active", "entry", "exit", "opened", "closed", "shock",
}

// MaxCovariates is the most covariates that a model may have.
const MaxCovariates = 64 - int(firstCovariate)

// Covariate returns the variable of the covariate at a position.
func Covariate(k int) Variable { return firstCovariate + Variable(k) }

// Values holds each variable for one firm in one market and period.
type Values [64]float64

// NewValues returns values in which only the constant is set.
func NewValues() *Values { return &Values{One: 1} }

// Covariates returns the part of v that holds the covariates.
func (v *Values) Covariates() []float64 { return v[firstCovariate:] }

// SetState sets the variables that the policy sees, except for the logarithms.
func (v *Values) SetState(own, rivals float64) {
	v[OwnStores], v[RivalStores], v[HasStores] = own, rivals, min(own, 1)
}

// SetLogarithms completes [Values.SetState]. It is apart because it costs more than all the rest.
func (v *Values) SetLogarithms() {
	v[LogOwnStores], v[LogRivalStores] = math.Log1p(v[OwnStores]), math.Log1p(v[RivalStores])
}

// SetOutcome sets the variables that payoffs see, given the whole numbers of stores before and after.
func (v *Values) SetOutcome(before, stores, rivals, efficiency, shock float64) {
	change, was, is := stores-before, min(before, 1), min(stores, 1)
	v[Stores], v[Rivals], v[Efficiency], v[Active] = stores, rivals, efficiency, is
	v[Entry], v[Exit], v[Shock] = is*(1-was), was*(1-is), -shock*change
	v[Opened] = (change + math.Abs(change)) / 2
	v[Closed] = v[Opened] - change
}

// Term is a product of up to four variables. The zero value is the constant.
type Term struct{ factors [4]Variable }

// Of returns the product of up to four variables.
func Of(factors ...Variable) Term {
	var t Term
	copy(t.factors[:len(factors)], factors)
	// The constants that pad a term go last.
	slices.SortFunc(t.factors[:], func(a, b Variable) int { return int(a-1) - int(b-1) })
	return t
}

// At returns the term's value.
func (t Term) At(v *Values) float64 {
	return v[t.factors[0]&63] * v[t.factors[1]&63] * (v[t.factors[2]&63] * v[t.factors[3]&63])
}

// Has reports whether a variable is among the term's factors.
func (t Term) Has(v Variable) bool { return slices.Contains(t.factors[:], v) }

// Name writes the term as [Parse] reads it.
func (t Term) Name(covariates []string) string {
	var parts []string
	for k := 0; k < len(t.factors) && (k == 0 || t.factors[k] != One); {
		v, power := t.factors[k], 1
		for v != One && k+power < len(t.factors) && t.factors[k+power] == v {
			power++
		}
		name := nameOf(v, covariates)
		if power > 1 {
			name += "^" + strconv.Itoa(power)
		}
		parts, k = append(parts, name), k+power
	}
	return strings.Join(parts, "*")
}

func nameOf(v Variable, covariates []string) string {
	if v < firstCovariate {
		return names[v]
	}
	return covariates[v-firstCovariate]
}

// Coefficient is a term with its multiplier.
type Coefficient struct {
	Term  Term
	Value float64
}

// Sum returns the value of a linear function.
func Sum(function []Coefficient, v *Values) float64 {
	sum := 0.0
	for _, c := range function {
		sum += c.Value * c.Term.At(v)
	}
	return sum
}

// CheckCovariate refuses a name that a term could not tell from something else.
func CheckCovariate(name string) error {
	switch {
	case name == "":
		return fmt.Errorf("a covariate needs a name")
	case strings.ContainsAny(name, "*^"):
		return fmt.Errorf("%q has * or ^ in it; a product of columns goes under terms, and a column of that name must be renamed", name)
	case slices.Contains(names[:], name):
		return fmt.Errorf("%q is the name of a built-in variable; leave it out, or rename the column", name)
	}
	return nil
}
