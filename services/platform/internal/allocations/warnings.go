package allocations

import "github.com/mergerlab/mergerlab/internal/result"

var (
	severalAllocations = result.Warning("SEVERAL_ALLOCATIONS",
		"The same prices allow several allocations in %s.")
	incompleteList = result.Warning("INCOMPLETE_LIST",
		"The search missed at least one allocation in %s; more starts may find it.")
	noCosts = result.Warning("COSTS_ASSUMED_ZERO",
		"Costs are missing in %s and count as 0, which bears on the profits and on the allocation selected.")
)
