package policy

import (
	"encoding/binary"
	"math"
)

// findTwins lets one market stand for all markets that have the same data, as many do in a bootstrap's sample or in a
// panel of small towns. A market with a fixed effect stands only for itself.
func (p *problem) findTwins() {
	firstWith := map[string]int{}
	for m := range p.markets {
		market := &p.markets[m]
		market.twin = m
		if p.marketEffects() != FixedEffects {
			key := string(market.fingerprint())
			if twin, seen := firstWith[key]; seen {
				market.twin = twin
			} else {
				firstWith[key] = m
			}
		}
		p.markets[market.twin].copies++
	}
}

// fingerprint returns the bytes of everything that the market's likelihood depends on.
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

// weight returns how many times a market counts in a pass. The particle filter runs on every twin, so that the twins'
// simulation errors are independent.
func (p *pass) weight(m int) float64 {
	market := &p.markets[m]
	switch {
	case !market.informs:
		return 0
	case p.simulated():
		return 1
	default:
		return float64(market.copies)
	}
}
