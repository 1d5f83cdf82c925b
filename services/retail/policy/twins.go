package policy

import (
	"encoding/binary"
	"math"
)

// findTwins lets one market stand for all that have the same data, as many do in a bootstrap's sample
// or a panel of small towns. Markets with fixed effects each keep their own.
func (p *problem) findTwins() {
	first := map[string]int{}
	for m := range p.markets {
		market := &p.markets[m]
		if market.twin = m; p.marketEffects() != FixedEffects {
			key := string(market.fingerprint())
			if twin, seen := first[key]; seen {
				market.twin = twin
			} else {
				first[key] = m
			}
		}
		p.markets[market.twin].copies++
	}
}

func (m *market) fingerprint() (key []byte) {
	add := func(values ...float64) {
		for _, x := range values {
			key = binary.LittleEndian.AppendUint64(key, math.Float64bits(x))
		}
	}
	add(m.traits...)
	for _, s := range m.series {
		add(float64(s.firm), float64(len(s.steps)))
		for _, step := range s.steps {
			add(step.stores, step.offset, float64(step.lower), float64(step.upper), float64(len(step.design)))
			add(step.design...)
		}
	}
	return key
}

// weight returns how many times a market counts in a pass. The particle filter runs on each twin, so
// that their errors are independent.
func (p *pass) weight(m int) float64 {
	switch market := &p.markets[m]; {
	case !market.informs:
		return 0
	case p.round > 0:
		return 1
	default:
		return float64(market.copies)
	}
}
