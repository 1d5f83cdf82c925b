package capitalstudy_test

import (
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalstudy"
)

func standing(consumers, aggregate float64, converged bool) capital.Standing {
	return capital.Standing{
		Convergence: capital.Convergence{Converged: converged},
		Welfare:     capital.Welfare{ConsumerValue: consumers, AggregateValue: aggregate},
	}
}

// The ranks follow from the definition. In aggregate value, 9.6 is within 0.5 of the leader's 10. So is 9.2 of 9.6, but
// a tie does not pass down a chain.
func TestPoliciesNearTheirGroupsLeaderShareItsRank(t *testing.T) {
	standings := []capital.Standing{
		standing(1, 9.6, true),
		standing(9, 99, false),
		standing(4, 9.2, true),
		standing(2, 10, true),
		standing(3, 5, true),
	}
	for objective, want := range map[capital.Objective][]int{
		capital.AggregateValue: {1, capitalstudy.Unranked, 3, 1, 4},
		capital.ConsumerValue:  {4, capitalstudy.Unranked, 1, 3, 2},
	} {
		if got := capitalstudy.Rank(standings, objective, 0.5); !slices.Equal(got, want) {
			t.Errorf("objective %d: got %v, want %v", objective, got, want)
		}
	}
}
