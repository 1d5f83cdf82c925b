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
	// Efficiency is the mean of Z weighted by stores, or the plain mean if there are no stores.
	Efficiency Measure = iota
	// EfficiencyValue is what the terms in Z add to profit.
	EfficiencyValue
	Stores
	// Revenue is mean revenue given the state, without the error in sales.
	Revenue
	Profit

	// measures is the number of measures.
	measures
)

// tally adds up some players in one period.
type tally struct {
	players float64
	// sumZ is the sum of Z, and weightedZ is the sum of Z times stores.
	sumZ, weightedZ float64
	stores          float64
	// A sum of money is NaN if any player's amount is unknown.
	efficiencyValue, revenue, profit float64
}

func (t *tally) add(u *tally) {
	t.players += u.players
	t.sumZ += u.sumZ
	t.weightedZ += u.weightedZ
	t.stores += u.stores
	t.efficiencyValue += u.efficiencyValue
	t.revenue += u.revenue
	t.profit += u.profit
}

// addState adds a player's stores and Z, but no money.
func (t *tally) addState(p *play.Player) {
	t.players++
	t.sumZ += p.Efficiency
	t.weightedZ += p.Efficiency * p.Stores
	t.stores += p.Stores
}

// tallyOf takes a player that has been settled.
func tallyOf(p *play.Player) (t tally) {
	t.addState(p)
	costs, revenue := p.Firm.Costs, p.Firm.Revenue

	// sumInEfficiency is [term.Sum] over only the terms that depend on Z. The compiler inlines it as a closure, but would
	// not as a function.
	sumInEfficiency := func(function []term.Coefficient) (sum float64) {
		for _, c := range function {
			if c.Term.Has(term.Efficiency) {
				sum += c.Value * c.Term.At(p.Values)
			}
		}
		return sum
	}

	// Profit is the margin on revenue, less costs.
	t.revenue = math.NaN()
	t.profit = -term.Sum(costs, p.Values)
	t.efficiencyValue = -sumInEfficiency(costs)
	if revenue != nil {
		t.revenue = p.Revenue()
		t.profit += revenue.Margin * t.revenue
		t.efficiencyValue += revenue.Margin * sumInEfficiency(revenue.Mean) * p.Values[term.Active]
	}

	// Costs without revenue are taken to be net of revenue, but revenue without costs gives no profit.
	if costs == nil {
		t.profit = math.NaN()
	}
	if costs == nil && revenue == nil {
		t.efficiencyValue = math.NaN()
	}
	return t
}

func (t *tally) efficiency() float64 {
	if t.stores > 0 {
		return t.weightedZ / t.stores
	}
	return t.sumZ / t.players
}

func (t *tally) measure(m Measure) float64 {
	switch m {
	case Efficiency:
		return t.efficiency()
	case EfficiencyValue:
		return t.efficiencyValue
	case Stores:
		return t.stores
	case Revenue:
		return t.revenue
	default:
		return t.profit
	}
}

// ledger has a list of tallies for each path. [Outcome.cell] gives a tally's position in the list.
type ledger [][]tally

func newLedger(paths, cells int) ledger {
	l := make(ledger, paths)
	for path := range l {
		l[path] = make([]tally, cells)
	}
	return l
}

// hasFirms reports whether a cell's group has any firm, which is the same on every path.
func (l ledger) hasFirms(cell int) bool { return l[0][cell].players > 0 }

// values returns a cell's measure on each path.
func (l ledger) values(cell int, m Measure) []float64 {
	values := make([]float64, len(l))
	for path := range l {
		values[path] = l[path][cell].measure(m)
	}
	return values
}
