package radio

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/roots"
)

// station is one station in the plain version of the stage game, which knows nothing of classes.
type station struct {
	owner, format        int
	quality, cost, fixed float64
}

// plainStage is the stage game written as the paper writes it.
type plainStage struct {
	Model
	stations []station
	owners   int
}

// newPlainStage numbers the national owners first, then local owners by format, then the fringe.
func newPlainStage(m Model, s State) *plainStage {
	p, cost := &plainStage{Model: m, owners: len(s.National)}, m.Stage.rules().marginalCost
	for owner, portfolio := range s.National {
		size := 0
		for _, n := range portfolio {
			size += n
		}
		for f, n := range portfolio {
			for range n {
				fixed := m.FixedCost
				st := station{owner: owner, format: f, cost: cost[f]}
				st.fixed = fixed.PerStation[f] * math.Pow(float64(n), fixed.FormatExponent-1) * fixed.NationalFactor * math.Pow(float64(size), fixed.PortfolioExponent-1)
				if factors := m.Synergy.Factors; factors != nil {
					st.cost *= append(slices.Clone(factors), all(size, factors[len(factors)-1])...)[size-1]
				}
				if n >= 2 {
					st.cost += m.Synergy.SameFormat
				}
				p.stations = append(p.stations, st)
			}
		}
	}
	single := func(counts []int, of func(f int) station) {
		for f, n := range counts {
			for range n {
				st := of(f)
				st.owner, st.format = p.owners, f
				p.stations, p.owners = append(p.stations, st), p.owners+1
			}
		}
	}
	single(s.Local, func(f int) station { return station{cost: cost[f], fixed: m.FixedCost.PerStation[f]} })
	single(m.Fringe.Stations, func(f int) station {
		return station{quality: m.Fringe.Quality[f], cost: m.Fringe.MarginalCost[f], fixed: m.Fringe.FixedCost[f]}
	})
	return p
}

// play returns each owner's variable profit and revenue, and listeners' and advertisers' surplus, at
// prices or quantities x. They are complex so that derivatives need no step size.
func (p *plainStage) play(x []complex128) (profit, revenue []complex128, listeners, advertisers float64) {
	c := func(x float64) complex128 { return complex(x, 0) }
	share, pull := make([]complex128, len(x)), make([]complex128, len(x))
	for _, l := range p.Stage.rules().listeners {
		total := c(1)
		for j, st := range p.stations {
			pull[j] = cmplx.Exp(c(l.Utility[st.format]+st.quality) + c(l.Coefficient)*x[j])
			total += pull[j]
		}
		for j := range share {
			share[j] += c(l.Weight) * pull[j] / total
		}
		listeners += l.Weight * math.Log(real(total)) / -l.Coefficient
	}
	profit, revenue = make([]complex128, p.owners), make([]complex128, p.owners)
	switch game := p.Stage.(type) {
	case PriceCompetition:
		listeners *= game.MarketSize
		for j, st := range p.stations {
			revenue[st.owner] += c(game.MarketSize) * x[j] * share[j]
			profit[st.owner] += c(game.MarketSize) * (x[j] - c(st.cost)) * share[j]
		}
	case QuantityCompetition:
		listeners *= game.NuisanceCost
		for j, st := range p.stations {
			price := c(game.PriceScale)
			for k, other := range p.stations {
				price += c(game.PriceScale*game.Slope*game.FormatWeights[st.format][other.format]) * x[k]
			}
			revenue[st.owner] += price * 100 * share[j] * x[j]
			profit[st.owner] += (price*100*share[j] - c(game.PriceScale*st.cost)) * x[j]
			advertisers += (game.PriceScale - real(price)) * real(100*share[j]*x[j]) / 2
		}
	}
	return profit, revenue, listeners, advertisers
}

// nash lets one station after another take its best action given the rest, until none changes.
func (p *plainStage) nash(t testing.TB) []complex128 {
	x := make([]complex128, len(p.stations))
	for range 500 {
		change := 0.0
		for j, st := range p.stations {
			old := real(x[j])
			slope := func(action float64) float64 {
				x[j] = complex(action, 1e-30)
				profit, _, _, _ := p.play(x)
				return imag(profit[st.owner]) * 1e30
			}
			best, high := 0.0, 0.5
			if slope(0) > 0 {
				for ; slope(high) > 0; high += 0.5 {
					best = high
				}
				best = roots.Bracket(slope, best, high)
			}
			x[j], change = complex(best, 0), max(change, math.Abs(best-old))
		}
		if change < 1e-12 {
			return x
		}
	}
	t.Fatal("the best responses did not settle")
	return nil
}

// plainOutcome is the plain stage game's solution.
type plainOutcome struct {
	Outcome
	// These are by owner.
	profit, fixed, share []float64
	idle                 bool
}

func solvePlainStage(t testing.TB, m Model, s State) plainOutcome {
	p := newPlainStage(m, s)
	x := p.nash(t)
	profit, revenue, listeners, advertisers := p.play(x)
	o := plainOutcome{fixed: make([]float64, p.owners), idle: slices.Contains(x, 0)}
	for _, st := range p.stations {
		o.fixed[st.owner] += st.fixed
		o.Outcome[FixedCosts] += st.fixed
	}
	total := 1e-300
	for _, r := range revenue {
		total += real(r)
	}
	for owner := range p.owners {
		o.profit, o.share = append(o.profit, real(profit[owner])), append(o.share, 100*real(revenue[owner])/total)
		o.Outcome[VariableProfit] += o.profit[owner]
		o.Outcome[Concentration] += o.share[owner] * o.share[owner]
	}
	for _, n := range s.Local {
		o.Outcome[LocalStations] += float64(n)
	}
	o.Outcome[ListenerSurplus], o.Outcome[AdvertiserSurplus], o.Outcome[ConsumerSurplus] = listeners, advertisers, listeners+advertisers
	o.Outcome[ProducerSurplus] = o.Outcome[VariableProfit] - o.Outcome[FixedCosts]
	o.Outcome[TotalSurplus] = o.Outcome[ProducerSurplus] + o.Outcome[ConsumerSurplus]
	return o
}

func nearOutcome(t testing.TB, what string, got, want Outcome, tolerance float64) {
	t.Helper()
	for m := range measures {
		near(t, fmt.Sprint(what, ": measure ", m), got[m], want[m], tolerance*max(1, math.Abs(want[m])))
	}
}

// still returns a plan for one state's stage game.
func still(m Model, s State) Plan {
	m.Acquisition, m.Myopic = Acquisition{}, true
	return Plan{Model: m, States: []State{s}, Policies: []Policy{{}}}
}

func TestTheStageGameMatchesStationByStationBestResponses(t *testing.T) {
	idle := 0
	for seed := range uint64(60) {
		plan := randomPlan(seed, 7)
		m, s := plan.Model, plan.States[0]
		got, want := at(t, solve(t, still(m, s), Settings{}), s), solvePlainStage(t, m, s)
		nearOutcome(t, fmt.Sprint("seed ", seed), got.Outcome, want.Outcome, 1e-9)
		for k, owner := range got.National {
			near(t, "a national owner's profit", owner.VariableProfit, want.profit[k], 1e-9)
			near(t, "its fixed cost", owner.FixedCost, want.fixed[k], 1e-12)
			near(t, "its share", 100*owner.RevenueShare, want.share[k], 1e-7)
		}
		if want.idle {
			idle++
		}
	}
	if idle < 3 {
		t.Errorf("only %d games had a station without advertising", idle)
	}
}

// A logit monopolist's markup is 1/(|β|·(1 − share)). With u − |β|·cost = 2, it sells to half.
func TestAMonopolistsMarkupHasItsClosedForm(t *testing.T) {
	m := Model{
		Formats: []string{"only"}, FixedCost: FixedCost{PerStation: []float64{0}}, DiscountRate: 1,
		Stage: PriceCompetition{[]Listener{{1, []float64{3}, -0.5}}, []float64{2}, 10},
	}
	s := State{Local: []int{1}}
	got := at(t, solve(t, still(m, s), Settings{}), s).Outcome
	near(t, "profit", got[VariableProfit], 10*4*0.5, 1e-10)
	near(t, "listeners' surplus", got[ListenerSurplus], 10*math.Ln2/0.5, 1e-10)
}

// Serving everyone is a local maximum, near a price of 0.2. Serving only the keen fifth pays more.
func TestAMonopolistFindsTheHigherOfTwoPeaks(t *testing.T) {
	m := Model{
		Formats: []string{"only"}, FixedCost: FixedCost{PerStation: []float64{0}}, DiscountRate: 1,
		Stage: PriceCompetition{[]Listener{{0.8, []float64{2}, -10}, {0.2, []float64{3}, -1}}, []float64{0}, 1},
	}
	want := 0.0
	for price := 0.0; price < 10; price += 1e-4 {
		want = max(want, price*(0.8/(1+math.Exp(10*price-2))+0.2/(1+math.Exp(price-3))))
	}
	s := State{Local: []int{1}}
	near(t, "profit", at(t, solve(t, still(m, s), Settings{}), s).Outcome[VariableProfit], want, 1e-8)
}

func TestTheProfitOfADeviationMatchesThePlainGame(t *testing.T) {
	for seed := range uint64(30) {
		plan := randomPlan(seed, 7)
		solver := stageSolverAt(t, plan.Model, plan.States[0])
		plain := newPlainStage(plan.Model, plan.States[0])
		solver.evaluate(all(len(solver.classes), 1.0))
		// The first owner moves one station in each of its classes.
		var x []complex128
		first := solver.classes[0]
		for j, k := range solver.classes {
			stations := all(int(k.count), complex(solver.unit+k.listenerCost, 0))
			if j < first.end {
				stations[0] = complex(0.3+k.listenerCost, 0)
			}
			x = append(x, stations...)
		}
		want, _, _, _ := plain.play(x)
		near(t, fmt.Sprint("seed ", seed), solver.money*solver.profitAfter(0, deviation{end: first.end, most: 1, x: 0.3}), real(want[plain.stations[0].owner]), 1e-10)
	}
}

func stageSolverAt(t testing.TB, m Model, s State) *StageSolver {
	solver, err := NewStageSolver(t.Context(), m, s)
	if err != nil {
		t.Fatal(err)
	}
	solver.listClasses(s)
	return solver
}

func TestTheStageGamesJacobianMatchesFiniteDifferences(t *testing.T) {
	for seed := range uint64(30) {
		plan := randomPlan(seed, 9)
		solver := stageSolverAt(t, plan.Model, plan.States[0])
		n := len(solver.classes)
		z, up, down, jacobian := make([]float64, n), make([]float64, n), make([]float64, n), mat.NewDense(n, n, nil)
		for j := range z {
			z[j] = 0.4 + 0.07*float64(j)
		}
		solver.system(up, jacobian, z)
		for d := range z {
			moved := slices.Clone(z)
			moved[d] += 1e-6
			solver.system(up, nil, moved)
			moved[d] -= 2e-6
			solver.system(down, nil, moved)
			for j := range z {
				near(t, fmt.Sprint("seed ", seed, ": element ", j, d), jacobian.At(j, d), (up[j]-down[j])/2e-6, 1e-7)
			}
		}
	}
}

func TestTheSecondOrderTestMatchesTheEigenvaluesOfEachOwnersHessian(t *testing.T) {
	verdicts := map[bool]int{}
	for seed := range uint64(60) {
		plan := randomPlan(seed, 7)
		s := plan.States[0]
		slices.SortFunc(s.National, slices.Compare)
		solver := stageSolverAt(t, plan.Model, s)
		plain := newPlainStage(plan.Model, s)
		var (
			z []float64
			x []complex128
		)
		for j, k := range solver.classes {
			z = append(z, (0.5+float64(seed%5)*0.6)*(1+0.1*float64(j%3)))
			x = append(x, all(int(k.count), complex(z[j]*solver.unit+k.listenerCost, 0))...)
		}
		solver.evaluate(z)
		if slices.ContainsFunc(solver.classes, func(k class) bool { return solver.idle(slices.Index(solver.classes, k)) }) {
			continue
		}
		// Rivals' entries stay 0, so the matrix holds each owner's Hessian as a block.
		hessian := mat.NewSymDense(len(x), nil)
		for j, st := range plain.stations {
			for k, other := range plain.stations {
				for _, step := range []float64{1e-5, -1e-5} {
					moved := slices.Clone(x)
					moved[j] += 1e-30i
					moved[k] += complex(step, 0)
					if profit, _, _, _ := plain.play(moved); other.owner == st.owner && k >= j {
						hessian.SetSym(j, k, hessian.At(j, k)+imag(profit[st.owner])*1e30/step/2)
					}
				}
			}
		}
		var eigen mat.EigenSym
		eigen.Factorize(hessian, false)
		if floats.HasNaN(eigen.Values(nil)) {
			t.Fatalf("seed %d: the eigenvalues are %v", seed, eigen.Values(nil))
		}
		want := slices.Max(eigen.Values(nil)) < 0
		if verdicts[want]++; solver.concave() != want {
			t.Errorf("seed %d: the eigenvalues are %v", seed, eigen.Values(nil))
		}
	}
	if verdicts[true] < 5 || verdicts[false] < 5 {
		t.Errorf("too few of one verdict: %v", verdicts)
	}
}

func TestAStageGameThatFailsNamesItsState(t *testing.T) {
	m := priceMarket()
	m.Synergy.Factors = []float64{1, 1, 1e4} // At such a cost, an owner of three stations has no listeners.
	_, err := NewGame(t.Context(), Plan{Model: m, States: []State{{[][]int{{2, 0}}, []int{0, 2}}}, Policies: []Policy{{}}})
	var failed *StageError
	if !errors.As(err, &failed) || !strings.Contains(err.Error(), "national owners (3 talk); local owners (1 talk)") || failed.State.National[0][1] != 3 {
		t.Errorf("got %v", err)
	}
}

func TestWithoutRepositioningOnlyTheMarketsOwnFormatsMatter(t *testing.T) {
	m := priceMarket()
	m.NationalRepositioning, m.LocalRepositioning = Repositioning{}, Repositioning{}
	m.Synergy.SameFormat = 1e4 // Two stations in one format would fail.
	e := solve(t, capped(m, State{[][]int{{1, 0}}, []int{0, 1}}, 2), Settings{})
	var visited []string
	for s := range e.All() {
		visited = append(visited, fmt.Sprint(s))
	}
	if slices.Sort(visited); fmt.Sprint(visited) != "[{[[0 1]] [1 0]} {[[1 0]] [0 1]} {[[1 1]] [0 0]}]" {
		t.Error(visited)
	}
	if _, err := e.At(State{[][]int{{2, 0}}, []int{0, 0}}); err == nil {
		t.Error("a state with other formats was described")
	}
}

func TestSpreadTastesHaveTheirMomentsInAnyOrder(t *testing.T) {
	groups := []Listener{{0.25, []float64{1, 0}, -2}, {0.75, []float64{-1, 2}, -2}}
	tastes := Tastes{FormatDeviation: []float64{0.5, 0}, Draws: 201, CoefficientDeviation: 0.3, Nodes: 5}
	listeners := tastes.Spread(groups)
	expect := func(f func(Listener) float64) (total float64) {
		for _, l := range listeners {
			total += l.Weight * f(l)
		}
		return total
	}
	near(t, "the total weight", expect(func(Listener) float64 { return 1 }), 1, 1e-12)
	near(t, "E u₀", expect(func(l Listener) float64 { return l.Utility[0] }), -0.5, 1e-12)
	near(t, "E u₀²", expect(func(l Listener) float64 { return l.Utility[0] * l.Utility[0] }), 1+0.25, 1e-12)
	near(t, "E u₁²", expect(func(l Listener) float64 { return l.Utility[1] * l.Utility[1] }), 3, 1e-12)
	// The mean of a log-normal is exp(μ + σ²/2).
	near(t, "E exp(u₀)", expect(func(l Listener) float64 { return math.Exp(l.Utility[0]) }), (0.25*math.E+0.75/math.E)*math.Exp(0.125), 0.01)
	near(t, "E exp(β)", expect(func(l Listener) float64 { return math.Exp(l.Coefficient) }), math.Exp(-2+0.045), 1e-9)
	slices.Reverse(groups)
	if len(listeners) != tastes.Count(2) || fmt.Sprint(listeners) != fmt.Sprint(tastes.Spread(groups)) {
		t.Errorf("%d listeners, counted as %d, or others in another order", len(listeners), tastes.Count(2))
	}
	if plain := (Tastes{FormatDeviation: []float64{0, 0}, Draws: 9, Nodes: 3}).Spread(groups[:1]); len(plain) != 1 || !(math.Abs(plain[0].Weight-0.75) <= 1e-15) || plain[0].Coefficient != -2 {
		t.Errorf("without deviations: %v", plain)
	}
}
