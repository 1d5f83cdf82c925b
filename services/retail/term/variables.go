package term

import (
	"fmt"
	"math"
	"slices"
)

// Variable is a position in [Values]. The covariates follow the constants below.
type Variable uint8

// The built-in variables, which need no column of their own.
const (
	// One is the constant 1.
	One Variable = iota

	// The policy sees the stores at the end of the last period.
	OwnStores
	RivalStores
	HasStores      // 1 if own_stores > 0
	LogOwnStores   // log(1 + own_stores)
	LogRivalStores // log(1 + rival_stores)

	// Payoffs see the stores at the end of the current period.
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

// names holds what users call the built-in variables.
var names = [firstCovariate]string{
	One:            "constant",
	OwnStores:      "own_stores",
	RivalStores:    "rival_stores",
	HasStores:      "has_stores",
	LogOwnStores:   "log_own_stores",
	LogRivalStores: "log_rival_stores",
	Stores:         "stores",
	Rivals:         "rivals",
	Efficiency:     "efficiency",
	Active:         "active",
	Entry:          "entry",
	Exit:           "exit",
	Opened:         "opened",
	Closed:         "closed",
	Shock:          "shock",
}

// maxVariables is the length of [Values]. It is a power of 2, so that a mask can keep a position in range.
const maxVariables = 64

// MaxCovariates is the most covariates that a model may have.
const MaxCovariates = maxVariables - int(firstCovariate)

// Covariate returns the variable of the covariate at a position.
func Covariate(k int) Variable { return firstCovariate + Variable(k) }

// Values holds each variable for one firm in one market and period.
type Values [maxVariables]float64

// NewValues returns values in which only the constant is set.
func NewValues() *Values { return &Values{One: 1} }

// Covariates returns the part of v that holds the covariates.
func (v *Values) Covariates() []float64 { return v[firstCovariate:] }

// SetState sets the variables that the policy sees, except for the logarithms.
func (v *Values) SetState(own, rivals float64) {
	v[OwnStores] = own
	v[RivalStores] = rivals
	v[HasStores] = min(own, 1)
}

// SetLogarithms completes [Values.SetState]. It is a method of its own because the logarithms cost more than all the
// other variables, and many policies do not use them.
func (v *Values) SetLogarithms() {
	v[LogOwnStores] = math.Log1p(v[OwnStores])
	v[LogRivalStores] = math.Log1p(v[RivalStores])
}

// SetOutcome sets the variables that payoffs see, given the whole numbers of stores before and after.
func (v *Values) SetOutcome(before, stores, rivals, efficiency, shock float64) {
	v[Stores] = stores
	v[Rivals] = rivals
	v[Efficiency] = efficiency

	// The counts are whole numbers, so arithmetic gives the indicators with no branch.
	wasActive := min(before, 1)
	isActive := min(stores, 1)
	v[Active] = isActive
	v[Entry] = isActive * (1 - wasActive)
	v[Exit] = wasActive * (1 - isActive)

	change := stores - before
	v[Shock] = -shock * change
	v[Opened] = (change + math.Abs(change)) / 2
	v[Closed] = v[Opened] - change
}

func nameOf(v Variable, covariates []string) string {
	if v < firstCovariate {
		return names[v]
	}
	return covariates[v-firstCovariate]
}

// CheckCovariate refuses a name that a term could not tell from a built-in variable.
func CheckCovariate(name string) error {
	switch {
	case name == "":
		return fmt.Errorf("a covariate needs a name")
	case slices.Contains(names[:], name):
		return fmt.Errorf("%q is the name of a built-in variable; leave it out, or rename the column", name)
	}
	return nil
}
