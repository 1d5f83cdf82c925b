package capital

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func (g *grid) each(visit func(State)) {
	for own := range g.top + 1 {
		for rival := range g.top + 1 {
			visit(State{own, rival})
		}
	}
}

func TestAggregateValueIsTheSumOfItsParts(t *testing.T) {
	// Aggregate value has a recursion of its own, so this checks the firms' Bellman equations.
	m := market(26)
	m.EntryDelay = 0.5
	e := solved(t, m, AllowAll())
	e.each(func(s State) {
		p := e.At(s)
		near(t, fmt.Sprint(s), p.AggregateValue, p.ConsumerValue+p.ProducerValue, 1e-6)
		if s.Capital < m.MaxCapital {
			richer := State{s.Capital + 1, s.Rival}
			others := func(s State) float64 { return e.At(s).ConsumerValue + e.Incentives(State{s.Rival, s.Capital}).Value }
			near(t, "the incentive gap", e.Incentives(s).InvestmentGap, others(s)-others(richer), 1e-6)
		}
	})

	// In the long run, an outsider's value is counted once for each merger.
	m.OutsideEntrant, m.EntryDelay = true, 0
	e = solved(t, m, AllowAll())
	entrants := 0.0
	e.each(func(s State) {
		if p := e.At(s); p.MergerProbability > 0 {
			entrants += p.SteadyProbability * p.MergerProbability * e.Incentives(State{0, s.Capital + s.Rival}).Value / (1 - m.DiscountFactor)
		}
	})
	near(t, "future entrants", e.SteadyState.AggregateValue-e.SteadyState.ConsumerValue-e.SteadyState.ProducerValue, entrants, 1e-6)
}

func TestTheSteadyStateIsWhereEveryPathEnds(t *testing.T) {
	e := solved(t, market(20), StockRule(6, 99, 2))
	path, err := e.Path(t.Context(), State{9, 9}, 1500)
	if err != nil {
		t.Fatal(err)
	}
	end, s := path[1500], e.SteadyState
	near(t, "capital", end.Capital+end.RivalCapital, s.Capital+s.RivalCapital, 1e-8)
	near(t, "monopoly", end.MonopolyProbability, s.MonopolyProbability, 1e-8)
	near(t, "investment replaces depreciation", 0.8*s.Investment, 0.2*(s.Capital+s.RivalCapital), 1e-9)
}

func TestAnAuthorityWithoutCommitmentPlaysItsBestReply(t *testing.T) {
	m, authority := market(30), MarkovPerfect{AggregateValue, Uniform{0.1, 1.5}}
	e, mixed := solved(t, m, authority), 0
	committed := solved(t, m, Commitment(func(s State) float64 { return e.approval[e.index(s)] }))
	near(t, "the firms' values under the same approvals", e.Distance(committed), 0, 1e-6)
	e.each(func(s State) {
		if merger := e.Incentives(s).Merger; merger != nil {
			near(t, fmt.Sprint(s), merger.ApprovalProbability, min(max((1.5+merger.DynamicAggregateGain)/1.4, 0), 1), 2e-8)
			mixed += int(indicator(merger.ApprovalProbability > 0 && merger.ApprovalProbability < 1))
		}
	})
	if blocking := committed.SteadyState.AggregateValue - e.SteadyState.AggregateValue; mixed < 10 || !(blocking >= 1e-3) {
		t.Errorf("%d mixed states, and blocking costs of %g", mixed, blocking)
	}
}

func TestAnEntrantThatNeverComesLeavesAMonopolist(t *testing.T) {
	m := market(30)
	m.EntryDelay = 1
	e := solved(t, m, AllowAll())
	monopolist, err := newGame(t, m).Benchmark(t.Context(), Monopolist, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for capital := range m.MaxCapital + 1 {
		s := State{capital, Absent}
		near(t, "value", e.Incentives(s).Value, monopolist.At(s).ProducerValue, 1e-6)
	}
	near(t, "the long run", e.SteadyState.AggregateValue, monopolist.SteadyState.AggregateValue, 1e-6)
}

func TestPoliciesApproveWhatTheySay(t *testing.T) {
	g := newGame(t, market(30))
	for name, c := range map[string]struct {
		policy  Commitment
		yes, no []State
	}{
		"Herfindahl":    {Herfindahl(0.625), []State{{1, 3}, {9, 2}}, []State{{2, 5}, {4, 4}}},
		"Figure 7b":     {StockRule(4, 10, 3), []State{{3, 7}, {9, 9}}, []State{{2, 2}, {2, 9}, {4, 5}}},
		"Figure 7a":     {StockRule(4, 10, 1), []State{{1, 3}, {1, 9}}, []State{{1, 4}, {4, 5}}},
		"consumer rule": {g.StaticRule(ConsumerValue), []State{{1, 1}}, []State{{1, 2}, {5, 5}}},
		"total rule":    {g.StaticRule(AggregateValue), []State{{5, 6}, {10, 3}}, []State{{6, 6}, {5, 7}}},
	} {
		for want, states := range [][]State{c.no, c.yes} {
			for _, s := range states {
				near(t, fmt.Sprint(name, s), c.policy(s), float64(want), 0)
			}
		}
	}
	lopsided := Commitment(func(s State) float64 { return indicator(s.Capital > s.Rival) })
	if _, err := g.Solve(t.Context(), lopsided, Settings{}); err == nil || !strings.Contains(err.Error(), "the same as in (2, 1)") {
		t.Errorf("got %v", err)
	}
}

func TestAComparisonAgreesWithSeparateSolves(t *testing.T) {
	m, from := market(20), State{2, 3}
	m.MaxCapital = 12
	policies := []Policy{AllowAll(), Herfindahl(0.7), Herfindahl(0.5), StockRule(4, 10, 1), MarkovPerfect{ConsumerValue, Uniform{0, 1}}, BlockAll()}
	standings, err := newGame(t, m).Compare(t.Context(), policies, Comparison{From: &from})
	if err != nil {
		t.Fatal(err)
	}
	for k, want := range []int{0, 1, 0, 3, 4, 5} {
		alone := solved(t, m, policies[k])
		near(t, "the policy that it repeats", float64(standings[k].SameAs), float64(want), 0)
		near(t, "the steady state", standings[k].SteadyState.AggregateValue, alone.SteadyState.AggregateValue, 1e-5)
		near(t, "from a state", standings[k].Welfare.ConsumerValue, alone.At(from).ConsumerValue, 1e-5)
	}
}

func TestEdgesOfTheParameterSpaceAreSolved(t *testing.T) {
	for name, change := range map[string]func(*Model){
		"patient firms":     func(m *Model) { m.DiscountFactor, m.MaxCapital = 0.98, 10 },
		"no depreciation":   func(m *Model) { m.Depreciation = 0 },
		"full depreciation": func(m *Model) { m.Depreciation = 1 },
		"almost no labour":  func(m *Model) { m.Production.CapitalShare = 0.996 },
		"one unit":          func(m *Model) { m.MaxCapital = 1 },
		"nobody enters":     func(m *Model) { m.Demand.Scale, m.GreenfieldCost = 5, Uniform{60, 70} },
		"free proposals":    func(m *Model) { m.ProposalCost = Uniform{} },
	} {
		m := market(30)
		change(&m)
		e, err := newGame(t, m).Solve(t.Context(), AllowAll(), Settings{})
		if err != nil || !e.Converged {
			t.Errorf("%s: %+v, %v", name, e.Convergence, err)
			continue
		}
		next := make([]float64, e.states())
		e.stepper(keepMerged)(next, e.steady)
		near(t, name+": the steady state's drift", floats.Distance(next, e.steady, 1), 0, 1e-10)
	}
}

func TestWorkStopsWhenCancelled(t *testing.T) {
	g := newGame(t, market(30))
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, commitment := g.Solve(ctx, AllowAll(), Settings{})
	_, authority := g.Solve(ctx, MarkovPerfect{}, Settings{})
	_, comparison := g.Compare(ctx, []Policy{AllowAll()}, Comparison{})
	_, planner := g.Benchmark(ctx, Planner, Settings{})
	for k, err := range []error{commitment, authority, comparison, planner} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("call %d: %v", k, err)
		}
	}
}

func BenchmarkSolve(b *testing.B) {
	for _, top := range []int{20, 100} {
		m := market(30)
		m.MaxCapital = top
		for _, p := range []Policy{AllowAll(), MarkovPerfect{AggregateValue, Uniform{0, 1}}} {
			b.Run(fmt.Sprintf("%d/%T", top, p), func(b *testing.B) {
				for b.Loop() {
					solved(b, m, p)
				}
			})
		}
	}
}
