package design_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/auction/internal/design"
	"github.com/mergerlab/mergerlab/services/auction/valuation"
)

// A regression on dummies alone predicts each level's mean, and here the logarithms have the means 1, 4 and 7. So a level
// that was not fitted gets the mean over all the fitted rows, (1 + 1 + 4 + 7)/4.
func TestAnUnseenLevelTakesTheMeanEffect(t *testing.T) {
	logarithms := []float64{4, 0, 2, 7}
	levels := []string{"b", "a", "a", "c", "b", "new"}
	category := design.NewCategory(levels, len(logarithms))
	matrix := design.New(len(levels))
	matrix.AddLevels("kind", slices.Repeat([]float64{1}, len(levels)), category)

	if want := []string{"constant", "kind: b", "kind: c", "kind: a"}; !slices.Equal(matrix.Names, want) {
		t.Errorf("the regressors are %q, want %q", matrix.Names, want)
	}
	if unseen := category.Unseen(); !slices.Equal(unseen, []string{"new"}) || category.Len() != 3 {
		t.Errorf("%d levels were fitted, and %q were not", category.Len(), unseen)
	}

	outcome := make([]float64, len(logarithms))
	for row, logarithm := range logarithms {
		outcome[row] = math.Exp(logarithm)
	}
	fit, err := valuation.Regress(t.Context(), matrix.Columns, outcome, []int{0, 1, 2, 3})
	if err != nil {
		t.Fatal(err)
	}
	for k, c := range fit.Coefficients {
		if c.Omitted != matrix.IsBase[k] {
			t.Errorf("%s: omitted is %v, but base is %v", matrix.Names[k], c.Omitted, matrix.IsBase[k])
		}
	}
	predicted := matrix.Columns.Predict(fit.Coefficients)
	numtest.Near(t, "a level that was fitted", predicted[4], 4, 1e-12)
	numtest.Near(t, "a new level", predicted[5], 13.0/4, 1e-12)
}

func TestLevelsMultiplyTheirTermsValues(t *testing.T) {
	matrix := design.New(3)
	matrix.AddLevels("kind * size", []float64{2, 3, 10}, design.NewCategory([]string{"a", "b", "new"}, 2))
	if got, want := matrix.Columns[1], []float64{0, 3, 5}; !slices.Equal(got, want) {
		t.Errorf("level b has the regressor %v, want %v", got, want)
	}
}

func TestTheEarlierOfTwoNearYearsIsTaken(t *testing.T) {
	for year, want := range map[int]int{1990: 2004, 2006: 2004, 2007: 2008, 2015: 2008} {
		if got := design.NearestYear([]int{2004, 2008}, year); got != want {
			t.Errorf("%d gives way to %d, want %d", year, got, want)
		}
	}
}
