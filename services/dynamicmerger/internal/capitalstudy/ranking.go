package capitalstudy

import (
	"cmp"
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

// Unranked is the rank of a policy whose game did not converge.
const Unranked = 0

// Resolution returns the gap between two policies' values that the solver's error could explain. A residual within the
// tolerance in every period moves a value by about tolerance/(1 − δ). The resolution allows that much for each of two
// firms under each of two policies.
func Resolution(tolerance, discountFactor float64) float64 {
	return 4 * tolerance / (1 - discountFactor)
}

// Rank returns each policy's rank by an objective, where 1 is the best.
//
// Policies within the resolution of the best of their group share its rank. The next group's rank counts every policy
// before it, so that ranks run as in 1, 1, 3.
func Rank(standings []capital.Standing, objective capital.Objective, resolution float64) []int {
	value := func(policy int) float64 { return standings[policy].Welfare.Of(objective) }
	var bestFirst []int
	for policy, standing := range standings {
		if standing.Converged {
			bestFirst = append(bestFirst, policy)
		}
	}
	slices.SortFunc(bestFirst, func(a, b int) int { return cmp.Compare(value(b), value(a)) })

	ranks := make([]int, len(standings))
	leader := 0
	for place, policy := range bestFirst {
		if value(policy) < value(bestFirst[leader])-resolution {
			leader = place
		}
		ranks[policy] = leader + 1
	}
	return ranks
}
