package regression

import (
	"slices"
	"testing"
)

func TestDemeanSubtractsEachGroupsMean(t *testing.T) {
	column := []float64{1, 10, 3, 20, 6}
	// Group 0 has the mean 2, group 1 has no rows, and group 2 has the mean 12.
	if got := Demean(column, []int{0, 2, 0, 2, 2}); !slices.Equal(got, []float64{-1, -2, 1, 8, -6}) {
		t.Errorf("by group: got %v", got)
	}
	// The mean of all rows is 8.
	if got := Demean(column, nil); !slices.Equal(got, []float64{-7, 2, -5, 12, -2}) {
		t.Errorf("without groups: got %v", got)
	}
}

func TestTheThreeWaysToAbsorbOneDimensionGiveTheSameBits(t *testing.T) {
	p := randomProblem()
	want := Demean(p.Outcome, p.Absorb)

	absorbed, err := Effects{p.Absorb}.Absorb(t.Context(), p.Outcome)
	if err != nil || !slices.Equal(absorbed, want) {
		t.Errorf("Effects.Absorb gives %v, %v, want %v", absorbed, err, want)
	}
	fit := Problem{Outcome: p.Outcome, Absorb: p.Absorb}.Solve()
	if !slices.Equal(fit.Residuals, want) {
		t.Errorf("Problem.Absorb gives %v, want %v", fit.Residuals, want)
	}
}
