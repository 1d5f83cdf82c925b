package pricing

import (
	"errors"
	"strings"
	"testing"
)

// The weights are worked by hand from the formula of O'Brien and Salop (2000).
func TestProfitWeights(t *testing.T) {
	type pairs = map[[2]int]float64
	for name, c := range map[string]struct {
		stakes []Stake
		want   pairs
	}{
		"silent":               {[]Stake{{0, 1, 0.3, 0}}, pairs{{0, 1}: 0.3}},
		"total control":        {[]Stake{{0, 1, 0.25, 1}}, pairs{{0, 1}: 0.25, {1, 0}: 4}},
		"proportional control": {[]Stake{{0, 1, 0.4, 0.4}}, pairs{{0, 1}: 0.4, {1, 0}: 0.4 / (0.4*0.4 + 0.6*0.6)}},
		"a whole subsidiary":   {[]Stake{{0, 1, 1, 1}}, pairs{{0, 1}: 1, {1, 0}: 1}},
		"mutual":               {[]Stake{{0, 1, 0.2, 0}, {1, 0, 0.1, 0}}, pairs{{0, 1}: 0.2, {1, 0}: 0.1}},
		"a chain":              {[]Stake{{0, 1, 0.5, 0}, {1, 2, 0.4, 0}}, pairs{{0, 1}: 0.5, {1, 2}: 0.4, {0, 2}: 0.2}},
		"a common investor": {
			[]Stake{{9, 0, 0.5, 0.5}, {9, 1, 0.5, 0.5}},
			pairs{{0, 1}: 0.5, {1, 0}: 0.5, {9, 0}: 0.5, {9, 1}: 0.5, {0, 9}: 1, {1, 9}: 1},
		},
	} {
		weights, err := ProfitWeights(c.stakes)
		if err != nil || len(weights) != len(c.want) {
			t.Errorf("%s: %v, %v", name, weights, err)
		}
		for _, w := range weights {
			near(t, name, w.Weight, c.want[[2]int{w.Firm, w.Rival}], 1e-14)
		}
	}
}

func TestImpossibleStakesNameTheFirm(t *testing.T) {
	for want, stakes := range map[string][]Stake{
		"more than 100% of its profit":  {{0, 1, 0.6, 0}, {2, 1, 0.6, 0}},
		"more than 100% of its control": {{0, 1, 0.1, 0.7}, {2, 1, 0.1, 0.7}},
		"no share of its profit":        {{0, 1, 1, 0}},
		"circle":                        {{1, 2, 1, 1}, {2, 1, 1, 1}},
	} {
		var impossible *StakeError
		if _, err := ProfitWeights(stakes); !errors.As(err, &impossible) || impossible.Party != 1 || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want party 1 and %q", err, want)
		}
	}
}
