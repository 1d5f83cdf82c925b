package simulate

import (
	"math"

	"github.com/mergerlab/mergerlab/services/retail/internal/play"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Measure is a quantity that a counterfactual follows.
type Measure int

// The measures.
const (
	// Efficiency is the mean of Z weighted by stores, or the plain mean if there are none.
	Efficiency Measure = iota
	// EfficiencyValue is what the terms in Z add to profit.
	EfficiencyValue
	Stores
	// Revenue is its mean given the state.
	Revenue
	Profit
	measures
)

// tally adds up players in one period. A sum of money is NaN if that of any player is unknown.
type tally struct{ players, sum, weighted, stores, value, revenue, profit float64 }

func (t *tally) addState(p *play.Player) {
	t.add(&tally{players: 1, sum: p.Efficiency, weighted: p.Efficiency * p.Stores, stores: p.Stores})
}

func (t *tally) add(u *tally) {
	t.players, t.sum, t.weighted, t.stores = t.players+u.players, t.sum+u.sum, t.weighted+u.weighted, t.stores+u.stores
	t.value, t.revenue, t.profit = t.value+u.value, t.revenue+u.revenue, t.profit+u.profit
}

// tallyOf takes a settled player.
func tallyOf(p *play.Player) (t tally) {
	t.addState(p)
	inEfficiency := func(function []term.Coefficient) (sum float64) {
		for _, c := range function {
			if c.Term.Has(term.Efficiency) {
				sum += c.Value * c.Term.At(p.Values)
			}
		}
		return sum
	}
	t.revenue, t.profit, t.value = math.NaN(), -term.Sum(p.Firm.Costs, p.Values), -inEfficiency(p.Firm.Costs)
	if revenue := p.Firm.Revenue; revenue != nil {
		t.revenue = p.Revenue()
		t.profit += revenue.Margin * t.revenue
		t.value += revenue.Margin * inEfficiency(revenue.Mean) * p.Values[term.Active]
	}
	if p.Firm.Costs == nil {
		if t.profit = math.NaN(); p.Firm.Revenue == nil {
			t.value = math.NaN()
		}
	}
	return t
}

func (t *tally) efficiency() float64 {
	if t.stores > 0 {
		return t.weighted / t.stores
	}
	return t.sum / t.players
}

func (t *tally) measure(m Measure) float64 {
	return [measures]float64{t.efficiency(), t.value, t.stores, t.revenue, t.profit}[m]
}
