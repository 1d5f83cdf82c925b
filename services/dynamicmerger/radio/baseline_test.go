package radio

import (
	"math"
	"runtime"
	"testing"
	"time"
)

// valueIteration is the algorithm of section 2.5: from V = 0, every state's new values come from the
// last iteration's, by equation 2.6 with all the arrival rates on its left side. It shares our states
// and our kernel, so only the method differs.
func valueIteration(g *Game, p Policy, tolerance float64) (e *Equilibrium, iterations int) {
	e, _ = g.newEquilibrium(p)
	v, next := e.newView(), make([]float64, len(e.values))
	for ; ; iterations++ {
		e.Residual = 0
		for state := range g.space.Len {
			v.seek(state)
			e.Residual = max(e.Residual, v.residual())
			arrivals := 0.0
			for _, c := range v.chances {
				arrivals += c.ArrivalRate * float64(v.like(c.mover))
			}
			for p, gap := range v.gap {
				next[state*g.players+p] = e.values[state*g.players+p] + gap/(g.model.DiscountRate+arrivals)
			}
		}
		if !(e.Residual > tolerance) {
			return e, iterations
		}
		e.values, next = next, e.values
	}
}

func requireSameValues(t testing.TB, ours, plain *Equilibrium, tolerance float64) {
	for k, value := range plain.values {
		if !(math.Abs(ours.values[k]-value) <= tolerance) {
			t.Fatalf("value %d is %v, but %v by value iteration", k, ours.values[k], value)
		}
	}
}

func TestThePapersValueIterationReachesTheSameValues(t *testing.T) {
	plan := capped(priceMarket(), entrants(2, 2), 2)
	plain, _ := valueIteration(newGame(t, plan), plan.Policies[0], 1e-9)
	requireSameValues(t, solve(t, plan, Settings{}), plain, 1e-7)
}

// Both methods solve 24,794 states to a residual of 1e-7 on one core, stage games included.
func BenchmarkBesideValueIteration(b *testing.B) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	plan := capped(priceMarket(), entrants(11, 12), 5)
	var ours, theirs time.Duration
	for b.Loop() {
		start := time.Now()
		e := solve(b, plan, Settings{Tolerance: 1e-7})
		ours, start = ours+time.Since(start), time.Now()
		plain, iterations := valueIteration(newGame(b, plan), plan.Policies[0], 1e-7)
		theirs += time.Since(start)
		requireSameValues(b, e, plain, 1e-5)
		b.Logf("%d states: at most %d sweeps against %d iterations", e.States, e.Iterations, iterations)
	}
	b.ReportMetric(ours.Seconds()/float64(b.N), "s/ours")
	b.ReportMetric(theirs.Seconds()/float64(b.N), "s/plain")
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-faster")
}
