package capitalstudy

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

// NoEquilibrium is the number of a start that did not converge.
const NoEquilibrium = 0

// NumberEquilibria returns the number of the equilibrium at which each start ended. The reported equilibrium is number 1
// if it converged, and the others follow in the order in which they were reached.
func NumberEquilibria(ends []*capital.Equilibrium, reported *capital.Equilibrium) []int {
	var distinct []*capital.Equilibrium
	if reported.Converged {
		distinct = append(distinct, reported)
	}
	numbers := make([]int, len(ends))
	for start, end := range ends {
		if !end.Converged {
			continue
		}
		position := slices.IndexFunc(distinct, end.Same)
		if position < 0 {
			position = len(distinct)
			distinct = append(distinct, end)
		}
		numbers[start] = position + 1
	}
	return numbers
}
