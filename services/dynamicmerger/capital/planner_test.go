package capital

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"
)

func benchmark(t *testing.T, m Model, kind Benchmark) *Outcome {
	t.Helper()
	o, err := newGame(t, m).Benchmark(t.Context(), kind, Settings{})
	if err != nil || !o.Converged {
		t.Fatalf("%+v, %v", o, err)
	}
	return o
}

// requireBellman checks a benchmark's value in one state: it draws both firms' costs, and tries
// every pair of investments against the solution's own values.
func requireBellman(t *testing.T, m Model, o *Outcome, s State, flow float64, value func(State) float64) {
	t.Helper()
	const draws = 20_000
	left, random := survivors(m), rand.New(rand.NewPCG(3, 3))
	rivalLeft := func(units int) []float64 {
		if s.Rival == Absent {
			return []float64{1}
		}
		return left[s.Rival+units]
	}
	w := make([][]float64, 1+(m.MaxCapital-s.Rival)*int(indicator(s.Rival != Absent)))
	for l := range w {
		w[l] = make([]float64, m.MaxCapital-s.Capital+1)
		for k := range w[l] {
			for own, p := range left[s.Capital+k] {
				for rival, q := range rivalLeft(l) {
					w[l][k] += m.DiscountFactor * p * q * value(State{own, min(rival, rival+min(s.Rival, 0))})
				}
			}
		}
	}
	cost, rivalCost, best := make([]float64, len(w[0])), make([]float64, len(w)), make([]float64, draws)
	for d := range best {
		drawCosts(cost, m, s.Capital, random)
		drawCosts(rivalCost, m, max(s.Rival, 0), random)
		for l := range w {
			k := bestChoice(w[l], cost)
			best[d] = max(best[d], flow+w[l][k]-cost[k]-rivalCost[l])
		}
	}
	if !(o.At(s).MergerProbability <= 0) {
		t.Fatalf("%v is a state with mergers", s)
	}
	mean, deviation := stat.MeanStdDev(best, nil)
	near(t, fmt.Sprint("the value at ", s), value(s), mean, 4*deviation/math.Sqrt(draws)+2e-3)
}

func TestBenchmarksSolveTheirBellmanEquations(t *testing.T) {
	m := market(30)
	monopolist := benchmark(t, m, Monopolist)
	for _, capital := range []int{0, 1, 3, 8} {
		s := State{capital, Absent}
		requireBellman(t, m, monopolist, s, monopolist.At(s).Profit, func(s State) float64 { return monopolist.At(s).ProducerValue })
	}

	// Dear proposals keep the planner's two firms apart, so that it has both to direct.
	m.ProposalCost = Uniform{50, 60}
	for _, kind := range []Benchmark{Planner, FirstBest} {
		o := benchmark(t, m, kind)
		for _, s := range []State{{0, 0}, {2, 2}, {1, 3}, {5, 4}, {6, 0}} {
			requireBellman(t, m, o, s, o.At(s).AggregateSurplus, func(s State) float64 { return o.At(s).AggregateValue })
			if kind == FirstBest && s.Capital > 0 {
				near(t, "the first-best price", o.At(s).Price, o.At(s).MarginalCost, 1e-12)
			}
		}
	}

	if o, err := newGame(t, m).Benchmark(t.Context(), Monopolist, Settings{Tolerance: 1e-11}); err != nil || !o.Converged {
		t.Errorf("at a tight tolerance: %+v, %v", o.Convergence, err)
	}
}

func TestNoPolicyBeatsThePlannerAndNoPlannerTheFirstBest(t *testing.T) {
	for _, delay := range []float64{0, 0.5} {
		m := market(20)
		m.EntryDelay = delay
		planner, firstBest := benchmark(t, m, Planner), benchmark(t, m, FirstBest)
		for _, p := range []Policy{BlockAll(), AllowAll(), StockRule(12, 14, 3)} {
			e := solved(t, m, p)
			e.each(func(s State) {
				if game, second, first := e.At(s).AggregateValue, planner.At(s).AggregateValue, firstBest.At(s).AggregateValue; !(game <= second && second <= first) {
					t.Errorf("%v: the game %g, the planner %g, the first best %g", s, game, second, first)
				}
			})
		}
	}
}
