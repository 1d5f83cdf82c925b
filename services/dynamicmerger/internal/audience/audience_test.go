package audience_test

import (
	"reflect"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
)

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	numtest.Near(t, what, got, want, 1e-10)
}

// The weights are 1 + 5 and 2, out of 8.
func TestPoolingJoinsEqualGroupsAndDropsEmptyOnes(t *testing.T) {
	got := audience.Pool([]audience.Group{
		{Weight: 1, Traits: []float64{30, 1}},
		{Weight: 0, Traits: []float64{25, 0}},
		{Weight: 2, Traits: []float64{30, 0}},
		{Weight: 5, Traits: []float64{30, 1}},
	})
	want := []audience.Group{
		{Weight: 0.25, Traits: []float64{30, 0}},
		{Weight: 0.75, Traits: []float64{30, 1}},
	}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

// The moments follow from the utility in the package's comment. The trait has a mean of 3 and a variance of 3.
func TestListenersHaveTheMomentsOfTheirDemand(t *testing.T) {
	demand := audience.Demand{
		Formats: 2,
		Traits:  1,
		Draws:   audience.DefaultDraws,
		Tastes: []audience.Taste{
			{Trait: audience.NormalDraw},
			{Loadings: []float64{1, 0}, Trait: audience.NormalDraw},
			{Loadings: []float64{2, 0}, Trait: audience.NormalDraw},
			{Loadings: []float64{0, 2}, Trait: 0},
		},
	}
	groups := []audience.Group{{Weight: 0.25, Traits: []float64{0}}, {Weight: 0.75, Traits: []float64{4}}}
	var weights, coefficients, firstFormat, secondFormat []float64
	for _, listener := range demand.Listeners(groups, []float64{-1.5, -0.2, 0.3, -0.2, 0.25}) {
		weights = append(weights, listener.Weight)
		coefficients = append(coefficients, listener.Coefficient)
		firstFormat = append(firstFormat, listener.Utility[0])
		secondFormat = append(secondFormat, listener.Utility[1])
	}
	for _, c := range []struct {
		name           string
		sample         []float64
		mean, variance float64
	}{
		{name: "the coefficient", sample: coefficients, mean: -1.5, variance: 0.2 * 0.2},
		{name: "the first utility", sample: firstFormat, mean: 0, variance: 0.3*0.3 + 0.4*0.4},
		{name: "the second utility", sample: secondFormat, mean: 0.5 * 3, variance: 0.5 * 0.5 * 3},
	} {
		mean, variance := stat.PopMeanVariance(c.sample, weights)
		near(t, "the mean of "+c.name, mean, c.mean)
		near(t, "the variance of "+c.name, variance, c.variance)
	}
}

func TestAtTheLimitOfTheDeviationSomeListenerIsIndifferentToAdvertising(t *testing.T) {
	const mean = -1.2
	demand := audience.Demand{
		Formats: 1,
		Draws:   1,
		Tastes:  []audience.Taste{{Trait: audience.NormalDraw}},
	}
	highestAt := func(deviation float64) float64 {
		return audience.HighestCoefficient(demand.Listeners([]audience.Group{{Weight: 1}}, []float64{mean, deviation}))
	}
	near(t, "the highest coefficient at the default limit", highestAt(audience.DefaultDeviationLimit(mean)), 0)
	near(t, "the highest coefficient at the limit found from 5", highestAt(audience.DeviationLimit(mean, 5, highestAt(5))), 0)
}
