package estimates

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/mixedlogit"
)

// With two degrees of freedom, the chi-squared survival function is exp(−x/2).
func TestHansensPValue(t *testing.T) {
	fit := &estimate.Result{Result: &gmm.Result{Restrictions: 2, Overidentification: 6}}
	if p := HansenPValue(fit); !(math.Abs(p-math.Exp(-3)) < 1e-12) {
		t.Error(p)
	}
}

func TestThePriceColumnsEstimateIsThePriceCoefficient(t *testing.T) {
	spec := estimate.Spec{Sides: []estimate.Side{{Price: gmm.Column{Name: "cover"}}}}
	fit := &estimate.Result{Result: &gmm.Result{Parameters: []gmm.Parameter{{Name: "cover", Value: -2}, {Name: "pages", Value: 5}}}}
	values := Parameters(spec, fit, []systems.Parameters{{Family: systems.Logit, Values: map[string]float64{}}})[0].Values
	if len(values) != 1 || values[systems.PriceCoefficient] != -2 {
		t.Error(values)
	}
}

func TestOnlyConvergedSearchesOfTheFirstStepCountAsMinima(t *testing.T) {
	run := func(step int, objective float64, converged bool) (r gmm.Run) {
		r.Step = step
		r.SumOfSquares = objective
		r.Converged = converged
		return r
	}
	runs := []gmm.Run{run(1, 4, true), run(1, 4.0001, true), run(1, 9, false), run(2, 1, true)}
	if _, _, differ := Minima(runs); differ {
		t.Error("one minimum counts as several")
	}
	if lowest, highest, differ := Minima(append(runs, run(1, 5, true))); lowest != 4 || highest != 5 || !differ {
		t.Error(lowest, highest, differ)
	}
}

func TestRandomStartsKeepTheGivenSigns(t *testing.T) {
	given := []float64{1, -2}
	starts := Starts(given, 20, 1)
	wrong := func(start []float64) bool { return !(start[0] > 0 && start[1] < 0) || slices.Equal(start, given) }
	if len(starts) != 20 || !slices.Equal(starts[0], given) || slices.ContainsFunc(starts[1:], wrong) {
		t.Error(starts)
	}
}

// The agents' own parts of the price coefficient are 2·(−1) and 2·3.
func TestPriceCoefficientsAddTheSharedPart(t *testing.T) {
	m := mixedlogit.Market{Weights: []float64{0.75, 0.25}, Traits: [][]float64{{-1, 3}}, Characteristics: [][]float64{{7}}}
	mixing := &systems.Mixing{Parameters: []mixedlogit.Parameter{{}}}
	if mean, highest := PriceCoefficients(m, mixing, -5, []float64{2}); mean != -5 || highest != 1 {
		t.Error(mean, highest)
	}
	system := &mixedlogit.System{Parameters: mixing.Parameters, Markets: []mixedlogit.Observed{{Market: m}}}
	if !IsNegligible(system, 0, 1e-4/22) || IsNegligible(system, 0, 1e-4/20) {
		t.Error("the largest change in utility is 21 times the parameter")
	}
}

func TestASurveyAveragesOverItsGroupAlone(t *testing.T) {
	s := Survey{Demographic: []float64{30, 50}, AmongAgents: []float64{0, 1}, Characteristic: []float64{1, 1}, AmongBuyersOf: []float64{1, 0}}
	m := s.Moment(10)
	got := slices.Concat(m.Numerator.ByAgent, m.Numerator.ByProduct, m.Denominator.ByAgent, m.Denominator.ByProduct)
	if !slices.Equal(got, []float64{0, 500, 1, 0, 0, 10, 1, 0}) || !s.SelectsAny() {
		t.Error(got)
	}
}
