package radiostudy

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// plausibleWorth is the most that all owners should be worth, in multiples of the market's variable profit for ever.
const plausibleWorth = 3

// NobodyEarns reports whether no owner outside the fringe has a variable profit.
func NobodyEarns(at *radio.Situation) bool {
	return !anyOwner(at, func(o radio.Owner) bool { return o.VariableProfit > 0 })
}

// HasNegativeValue reports whether some owner's value is below 0 by more than the solver's tolerance explains. The
// tolerance is a flow of money.
func HasNegativeValue(at *radio.Situation, tolerance, discountRate float64) bool {
	return anyOwner(at, func(o radio.Owner) bool { return o.Value < -tolerance/discountRate })
}

func anyOwner(at *radio.Situation, passes func(radio.Owner) bool) bool {
	return slices.ContainsFunc(at.National, passes) || slices.ContainsFunc(at.Local, passes)
}

// ValuesExceedProfits reports whether the owners in a state are worth far more than the market's profits could pay for.
// The rest of their worth then comes from the shocks to their moves.
func ValuesExceedProfits(state radio.State, at *radio.Situation, tolerance, discountRate float64) bool {
	worth := 0.0
	for _, owner := range at.National {
		worth += owner.Value
	}
	for format, owner := range at.Local {
		worth += float64(state.Local[format]) * owner.Value
	}
	return worth*discountRate > plausibleWorth*at.Outcome[radio.VariableProfit]+tolerance
}

// StartsAboveCap reports whether a national owner already has more stations than a policy's cap. A cap of 0 is a ban on
// acquisitions, which no portfolio breaks.
func StartsAboveCap(state radio.State, policy radio.Policy) bool {
	if policy.OwnershipCap == nil || *policy.OwnershipCap <= 0 {
		return false
	}
	return LargestPortfolio(state) > *policy.OwnershipCap
}
