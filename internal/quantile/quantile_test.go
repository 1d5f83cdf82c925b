package quantile

import "testing"

// With four values, the quantile p stands at position 4p: 1.25 for the lower end here, and 2.75 for the upper.
func TestTheRulesDifferOnlyBetweenTwoValues(t *testing.T) {
	for rule, want := range map[Rule][2]float64{Interpolated: {12.5, 27.5}, Observed: {20, 30}} {
		if lower, upper := rule.Interval([]float64{40, 10, 30, 20}, 0.375); lower != want[0] || upper != want[1] {
			t.Errorf("rule %d gives %v to %v, want %v", rule, lower, upper, want)
		}
		if lower, upper := rule.Interval([]float64{40, 10, 30, 20}, 0.5); lower != 10 || upper != 30 {
			t.Errorf("rule %d gives %v to %v, want 10 to 30", rule, lower, upper)
		}
	}
}

func TestTheMedianLeavesTheSampleAsItIs(t *testing.T) {
	even := []float64{4, 1, 2, 8}
	if Median(even) != 3 || Median(even[:3]) != 2 || even[0] != 4 {
		t.Error(Median(even), Median(even[:3]), even)
	}
}
