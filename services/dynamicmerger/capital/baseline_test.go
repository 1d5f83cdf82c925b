package capital

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

// monteCarlo solves the game with all mergers allowed by the paper's method (its section 3.1): update
// investment by averaging over draws of the costs, find the values of that policy by iteration, and
// repeat until the values move by less than tolerance. In its favour, the draws are made and sorted
// once, the values are taken through depreciation once a sweep, and investment moves half way, which
// is the quickest of the steps tried; at three quarters it cycles.
func monteCarlo(g *Game, draws int, tolerance float64) (value [][]float64, rounds int) {
	m, n := g.model, g.top+1
	square := func() [][]float64 {
		rows := make([][]float64, n)
		for k := range rows {
			rows[k] = make([]float64, n)
		}
		return rows
	}
	random, left := rand.New(rand.NewPCG(4, 4)), survivors(m)
	costs, policy := make([][]float64, n), make([][][]float64, n)
	for own := range n {
		size := n - own
		costs[own], policy[own] = make([]float64, draws*size), square()
		for d := range draws {
			drawCosts(costs[own][d*size:(d+1)*size], m, own, random)
		}
		for rival := range n {
			policy[own][rival][0] = 1
		}
	}
	value = square()
	outlay, half, future, alone, w := square(), square(), square(), square(), make([]float64, n)
	depreciate := func() {
		for _, pass := range [][2][][]float64{{half, value}, {future, half}} {
			for i := range n {
				for j := range n {
					pass[0][j][i] = 0
					for k, p := range left[i] {
						pass[0][j][i] += p * pass[1][k][j]
					}
				}
			}
		}
	}
	continuation := func(own, rival int) []float64 {
		clear(w)
		for l, p := range policy[rival][own][:n-rival] {
			for k := 0; p > 0 && k < n-own; k++ {
				w[k] += m.DiscountFactor * p * future[own+k][rival+l]
			}
		}
		return w[:n-own]
	}
	sweep := func() (moved float64) {
		depreciate()
		for s := range n * n {
			own, rival := s/n, s%n
			alone[own][rival] = g.statics[g.at(own, rival)].Profit - outlay[own][rival]
			for k, worth := range continuation(own, rival) {
				alone[own][rival] += policy[own][rival][k] * worth
			}
		}
		for s := range n * n {
			own, rival := s/n, s%n
			next := alone[own][rival]
			if total := own + rival; own > 0 && rival > 0 && total < n {
				gain := alone[total][0] + alone[0][total] - alone[own][rival] - alone[rival][own]
				p, fee := m.ProposalCost.below(gain)
				next += (p*gain - fee) / 2
			}
			moved, value[own][rival] = max(moved, math.Abs(next-value[own][rival])), next
		}
		return moved
	}

	const step = 0.5
	for moved := math.Inf(1); moved > tolerance && rounds < 500; rounds++ {
		depreciate()
		for s := range n * n {
			own, rival := s/n, s%n
			w, chosen := continuation(own, rival), policy[own][rival]
			for k := range chosen {
				chosen[k] *= 1 - step
			}
			outlay[own][rival] *= 1 - step
			for d := range draws {
				cost := costs[own][d*len(w):]
				k := bestChoice(w, cost)
				chosen[k] += step / float64(draws)
				outlay[own][rival] += step * cost[k] / float64(draws)
			}
		}
		moved = 0
		for change := math.Inf(1); change > tolerance/10; moved += change {
			change = sweep()
		}
	}
	return value, rounds
}

func largestError(e *Equilibrium, value [][]float64) float64 {
	worst := 0.0
	e.each(func(s State) { worst = max(worst, math.Abs(value[s.Capital][s.Rival]-e.Incentives(s).Value)) })
	return worst
}

func TestThePapersMethodReachesTheSameValues(t *testing.T) {
	m := market(30)
	m.MaxCapital = 10
	value, _ := monteCarlo(newGame(t, m), 10_000, 0.005)
	near(t, "the largest difference", largestError(solved(t, m, AllowAll()), value), 0, 0.15) // Its sampling error.
}

// BenchmarkAgainstMonteCarlo solves the large market with all mergers allowed both ways, on one core.
// The paper's method stops once its steps are small beside its sampling error. Ours is timed to a
// residual of 1e-8 and includes the steady state and welfare. Neither includes the static games.
func BenchmarkAgainstMonteCarlo(b *testing.B) {
	const repeats = 20
	g := newGame(b, market(30))
	var ours, theirs time.Duration
	for b.Loop() {
		start := time.Now()
		value, rounds := monteCarlo(g, 10_000, 0.01)
		theirs += time.Since(start)
		for range repeats {
			start = time.Now()
			e, err := g.Solve(b.Context(), AllowAll(), Settings{})
			if ours += time.Since(start) / repeats; err != nil || !e.Converged {
				b.Fatal(e.Convergence, err)
			}
			b.ReportMetric(largestError(e, value), "baseline-error")
		}
		b.ReportMetric(float64(rounds), "baseline-rounds")
	}
	b.ReportMetric(theirs.Seconds()*1e3/float64(b.N), "baseline-ms")
	b.ReportMetric(ours.Seconds()*1e3/float64(b.N), "ours-ms")
	b.ReportMetric(theirs.Seconds()/ours.Seconds(), "times-faster")
}
