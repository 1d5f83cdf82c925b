package radio

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// ownerOf returns the position of one of a node's owners, or nil if it has been sold.
func ownerOf(s *Situation, n *node, owner int) *Owner {
	if owner < len(n.national) {
		return &s.National[owner]
	}
	if f := n.formats[owner-len(n.national)]; f >= 0 {
		return &s.Local[f]
	}
	return nil
}

func TestRandomGamesMatchTheLabelledSolver(t *testing.T) {
	for seed := range uint64(32) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			plan := randomPlan(seed, 5)
			if formats := len(plan.Model.Formats); formats > 1 {
				plan = randomPlan(seed, 6-formats)
			}
			plan.Model.Myopic = seed%8 == 7
			e, oracle := solve(t, plan, Settings{Tolerance: 1e-11}), newLabelledGame(t, plan)
			oracle.solve(t)
			for _, n := range oracle.nodes {
				compareNode(t, at(t, e, n.state(len(plan.Model.Formats))), n)
			}
			compareForecast(t, e, oracle, plan.States[0])
		})
	}
}

func compareNode(t *testing.T, got *Situation, n *node) {
	name := fmt.Sprint(n.national, n.formats)
	for owner, want := range n.value {
		if o := ownerOf(got, n, owner); o != nil {
			near(t, fmt.Sprint(name, ": the value of owner ", owner), o.Value, want, 1e-7)
		}
	}
	rates := map[[3]int]float64{}
	n.eachMove(func(mover int, m labelledMove, rate float64) {
		if mover >= len(n.national) {
			mover = LocalOwner
		}
		rates[[3]int{mover, m.from, m.to}] += rate
	})
	for _, d := range got.Deals {
		key := [3]int{d.Buyer, -1, d.Format}
		if _, allowed := rates[key]; allowed != (d.Refusal == NotRefused) {
			t.Errorf("%s: %+v", name, d)
		}
		rates[key] -= d.Rate
	}
	for _, c := range got.Changes {
		rates[[3]int{c.Owner, c.From, c.To}] -= c.Rate
	}
	for key, gap := range rates {
		near(t, fmt.Sprint(name, ": the error in the rate of ", key), gap, 0, 1e-7)
	}
}

func compareForecast(t *testing.T, e *Equilibrium, oracle *labelledGame, start State) {
	forecasts, err := e.Forecast(t.Context(), Outlook{Horizons: []float64{1.5, 0, 0.5}, Discounted: true}, start)
	if err != nil || !forecasts[0].Converged {
		t.Fatal(err, forecasts)
	}
	var later Outcome
	for n, p := range oracle.follow(1.5, nil) {
		later.add(p, n.outcome)
	}
	points := forecasts[0].Points
	nearOutcome(t, "at 1.5", points[0].Mean, later, 1e-7)
	nearOutcome(t, "at 0", points[1].Mean, oracle.nodes[0].outcome, 1e-7)
	nearOutcome(t, "discounted", points[3].Mean, oracle.discounted(), 1e-7)

	// A competitor enters or leaves format 0 when a repositioning changes the number of owners in it.
	competitors := func(n *node) (count int) {
		for _, portfolio := range n.national {
			count += min(1, portfolio[0])
		}
		return count + n.state(len(start.Local)).Local[0]
	}
	turnovers, err := e.Turnover(t.Context(), Outlook{}, 0, 0.5, start)
	if err != nil {
		t.Fatal(err)
	}
	for change, got := range map[int]float64{1: turnovers[0].Entry.Mean, -1: turnovers[0].Exit.Mean} {
		for _, p := range oracle.follow(0.5, func(n *node, _ int, m labelledMove) bool {
			return m.target < 0 && competitors(m.next)-competitors(n) == change
		}) {
			got += p
		}
		near(t, fmt.Sprint("the chances of a change of ", change, " and of none"), got, 1, 1e-7)
	}
	net := 0.0
	oracle.nodes[0].eachMove(func(_ int, m labelledMove, rate float64) {
		if m.target < 0 && m.to == 0 {
			net += rate
		} else if m.from == 0 {
			net -= rate
		}
	})
	near(t, "net entry", turnovers[0].EntryRate-turnovers[0].ExitRate, net, 1e-7)
}

// Owners draw real shocks, take the best move by the solver's values, and pay its cost and price. What
// they then earn must be those values. No formula for a probability or an expected shock is used.
func TestValuesAreTheDiscountedPayoffsOfSimulatedPlay(t *testing.T) {
	for _, seed := range []uint64{1, 2, 3} {
		plan := randomPlan(seed, 3)
		for len(plan.Model.Formats) < 2 {
			seed += 10
			plan = randomPlan(seed, 3)
		}
		plan.Model.Acquisition.Terms[0].ShockScale = 1.5
		plan.Policies[0] = Policy{BlockingProbability: 0.3}
		e, game := solve(t, plan, Settings{}), newLabelledGame(t, plan)
		for _, n := range game.nodes {
			situation := at(t, e, n.state(len(plan.Model.Formats)))
			for owner := range n.value {
				if o := ownerOf(situation, n, owner); o != nil {
					n.value[owner] = o.Value
				}
			}
		}
		const paths = 8000
		first, random := game.nodes[0], rand.New(rand.NewPCG(seed, 7))
		sum, squares := make([]float64, len(first.value)), make([]float64, len(first.value))
		for range paths {
			for owner, payoff := range play(first, game.DiscountRate, random) {
				sum[owner], squares[owner] = sum[owner]+payoff/paths, squares[owner]+payoff*payoff/paths
			}
		}
		for owner, mean := range sum {
			standardError := math.Sqrt((squares[owner] - mean*mean) / paths)
			near(t, fmt.Sprint("seed ", seed, ": the payoff of owner ", owner), mean, first.value[owner], 4*standardError)
			if !(standardError <= 0.02*slices.Max(first.value)) {
				t.Errorf("seed %d: %v ± %v is too rough to tell anything", seed, mean, standardError)
			}
		}
	}
}

// play returns each owner's payoff from one path. Past a time of 2/ρ, a risk of ending takes the place
// of discounting.
func play(n *node, discount float64, random *rand.Rand) []float64 {
	payoff, gumbel := make([]float64, len(n.value)), func() float64 { return -math.Log(random.ExpFloat64()) }
	span := 2 / discount
	end := span + random.ExpFloat64()/discount
	weight := func(time float64) float64 { return math.Exp(-discount * min(time, span)) }
	elapsed := func(time float64) float64 { return (1-weight(time))/discount + weight(span)*max(0, time-span) }
	for now := 0.0; ; {
		next, chance := end, labelledChance{}
		for _, c := range n.chances {
			if arrival := now + random.ExpFloat64()/c.rate; arrival < next {
				next, chance = arrival, c
			}
		}
		for owner, flow := range n.flow {
			payoff[owner] += flow * (elapsed(next) - elapsed(now))
		}
		if now = next; now == end {
			return payoff
		}
		stay, best, cost, chosen := gumbel(), 0.0, 0.0, -1
		for k, m := range chance.moves {
			if shock := m.scale * (gumbel() - stay); n.gain(chance.mover, m)+shock > best {
				best, cost, chosen = n.gain(chance.mover, m)+shock, m.cost-shock, k
			}
		}
		if payoff[chance.mover] -= weight(now) * cost; chosen < 0 || random.Float64() > chance.moves[chosen].passes {
			continue
		}
		if target := chance.moves[chosen].target; target >= 0 {
			payoff[chance.mover] -= weight(now) * n.value[target]
			payoff[target] += weight(now) * n.value[target]
		}
		n = chance.moves[chosen].next
	}
}
