package inference_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/shared/regression"
)

func TestIntervalsUseTheRightDistributionAndBounds(t *testing.T) {
	// This is the normal distribution's 97.5% point, to six places.
	const normal = 1.959964
	// Student's t with one degree of freedom is Cauchy's distribution, whose quantile is tan(π(p − ½)).
	cauchy := math.Tan(math.Pi * 0.475)

	for name, c := range map[string]struct {
		p            inference.Parameter
		lower, upper float64
	}{
		"normal": {
			p:     inference.Parameter{Value: 1, StandardError: 2},
			lower: 1 - 2*normal,
			upper: 1 + 2*normal,
		},
		"Student's": {
			p:     inference.Parameter{StandardError: 1, Freedom: 1},
			lower: -cauchy,
			upper: cauchy,
		},
		"bounded": {
			p:     inference.Parameter{Value: 0.9, StandardError: 0.1, Lowest: -1, Highest: 1},
			lower: 0.9 - 0.1*normal,
			upper: 1,
		},
		"set": {
			p:     inference.Parameter{Status: inference.SetIdentified, SetLower: 2, SetUpper: 5, SetLowerError: 1, SetUpperError: 3},
			lower: 2 - normal,
			upper: 5 + 3*normal,
		},
	} {
		lower, upper := c.p.Interval(0.95)
		numtest.Near(t, name+" lower", lower, c.lower, 1e-6)
		numtest.Near(t, name+" upper", upper, c.upper, 1e-6)
	}
}

func TestAValueForOneFirmTakesPrecedence(t *testing.T) {
	fixed := []inference.Fixed{{Name: "x", Firm: "a"}, {Name: "x"}, {Name: "x", Firm: "b"}, {Name: "y", Firm: "c"}}
	for firm, want := range map[string]int{"a": 0, "b": 2, "c": 1} {
		if got := inference.Lookup(fixed, "x", firm); got != want {
			t.Errorf("firm %s has entry %d, want %d", firm, got, want)
		}
	}
	if got := inference.Lookup(fixed, "y", "a"); got != -1 {
		t.Errorf("another firm's entry %d applied", got)
	}
}

// The mean of 1, 3, 5 and 11 has the standard error √(56/3/4). In two clusters it has that of their means, 2 and 8.
func TestARegressorsErrorIsClusteredIfThereAreClusters(t *testing.T) {
	mean := regression.Problem{Outcome: []float64{1, 3, 5, 11}, Regressors: [][]float64{{1, 1, 1, 1}}}

	mean.Clusters = []int{0, 0, 0, 0}
	p := inference.Regressor("mean", "", mean.Solve(), 0)
	numtest.Near(t, "the conventional error", p.StandardError, math.Sqrt(56.0/3/4), 1e-12)
	numtest.Near(t, "its freedom", float64(p.Freedom), 3, 0)

	mean.Clusters = []int{0, 0, 1, 1}
	p = inference.Regressor("mean", "", mean.Solve(), 0)
	numtest.Near(t, "the clustered error", p.StandardError, 3, 1e-12)
	numtest.Near(t, "its freedom", float64(p.Freedom), 1, 0)
}

func TestCollinearRegressorsAreNotIdentified(t *testing.T) {
	problem := regression.Problem{
		Outcome:    []float64{1, 3, 5, 11},
		Regressors: [][]float64{{1, 1, 1, 1}, {1, 2, 3, 5}, {2, 4, 6, 10}, {0, 0, 0, 0}},
		Clusters:   []int{0, 0, 0, 0},
	}
	parameters := inference.Regressors([]string{"constant", "x", "twice", "zero"}, "", problem.Solve())
	for k, reason := range []string{"", "collinear with twice", "collinear with x", "it does not vary, or the fixed effects absorb it"} {
		if p := parameters[k]; p.Reason != reason || p.Known() != (reason == "") {
			t.Errorf("%+v", p)
		}
	}
}
