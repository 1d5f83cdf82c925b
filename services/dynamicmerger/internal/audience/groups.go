package audience

import (
	"cmp"
	"slices"
)

// Group is a part of a market's population whose members have the same traits, such as age and income.
type Group struct {
	Weight float64
	Traits []float64
}

// Pool joins the groups that have the same traits, drops those with no weight, and scales the weights to sum to 1. The
// result does not depend on the order of the groups, even by rounding.
func Pool(groups []Group) []Group {
	sorted := slices.SortedFunc(slices.Values(groups), func(a, b Group) int {
		return cmp.Or(slices.Compare(a.Traits, b.Traits), cmp.Compare(a.Weight, b.Weight))
	})
	var pooled []Group
	total := 0.0
	for _, group := range sorted {
		total += group.Weight
		last := len(pooled) - 1
		if last >= 0 && slices.Equal(group.Traits, pooled[last].Traits) {
			pooled[last].Weight += group.Weight
		} else if group.Weight > 0 {
			pooled = append(pooled, group)
		}
	}
	for k := range pooled {
		pooled[k].Weight /= total
	}
	return pooled
}
