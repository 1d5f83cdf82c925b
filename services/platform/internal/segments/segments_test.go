package segments

import "testing"

func TestAMeanWithNoProductsFallsBackOnTheMarkets(t *testing.T) {
	m := Means{}
	m.Add("cars", "north", "A", 2)
	m.Add("cars", "north", "A", 4)
	m.Add("cars", "north", "B", 9)
	m.Add("cars", "south", "A", 7)
	for _, c := range []struct {
		market, firm string
		own, rivals  float64
		hasOwn       bool
	}{
		{"north", "A", 3, 9, true},
		{"north", "C", 5, 5, false},
		{"south", "A", 7, 7, true},
	} {
		if own, rivals, hasOwn := m.Of("cars", c.market, c.firm); own != c.own || rivals != c.rivals || hasOwn != c.hasOwn {
			t.Errorf("%+v: got %v, %v and %v", c, own, rivals, hasOwn)
		}
	}
	if !m.Covers("cars", "south") || m.Covers("food", "south") {
		t.Error("the coverage is wrong")
	}
}
