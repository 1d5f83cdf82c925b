package radio

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/mergerlab/mergerlab/shared/progress"
)

func capped(m Model, s State, most int) Plan {
	return Plan{Model: m, States: []State{s}, Policies: []Policy{{OwnershipCap: &most}}}
}

func forecast(t testing.TB, e *Equilibrium, o Outlook, from ...State) []*Forecast {
	t.Helper()
	forecasts, err := e.Forecast(t.Context(), o, from...)
	if err != nil {
		t.Fatal(err)
	}
	return forecasts
}

// Chances come 100 to 1,000 times as fast as the future fades. Acceleration alone stalls on these.
func TestGamesOfPatientOwnersWhoMoveOftenConverge(t *testing.T) {
	for _, seed := range []uint64{6, 18, 70} {
		plan := randomPlan(seed, 5)
		m := &plan.Model
		m.DiscountRate /= 10
		for _, o := range []*Opportunity{&m.Acquisition.Opportunity, &m.NationalRepositioning.Opportunity, &m.LocalRepositioning.Opportunity} {
			o.ArrivalRate *= 10
		}
		solve(t, plan, Settings{Starts: 1})
	}
}

func TestAnIterationThatIsCutShortSaysSo(t *testing.T) {
	plan := capped(priceMarket(), entrants(2, 2), 2)
	game := newGame(t, plan)
	for name, c := range map[string]struct {
		Settings
		least, most float64
	}{
		"few sweeps":     {Settings{MaxIterations: 3}, 1e-6, 10},
		"below rounding": {Settings{Tolerance: 1e-30}, 1e-30, 1e-12},
	} {
		e, err := game.Solve(t.Context(), plan.Policies[0], c.Settings)
		if err != nil || e.Converged || !(e.Residual > c.least && e.Residual < c.most) || e.Iterations > 200 {
			t.Errorf("%s: %v, converged %v, residual %v after %d", name, err, e.Converged, e.Residual, e.Iterations)
		}
	}
}

// An efficient chain and a local owner share a format. Each waits for the other to leave it.
func TestAWarOfAttritionHasSeveralEquilibria(t *testing.T) {
	m := priceMarket()
	m.FixedCost.PerStation, m.Synergy.SameFormat, m.DiscountRate = all(2, 0.0), -1, 0.05
	for scale, several := range map[float64]bool{0.1: true, 0.5: false} {
		m.NationalRepositioning.Terms = all(2, all(2, Terms{0.5, scale}))
		m.LocalRepositioning = m.NationalRepositioning
		if e := solve(t, capped(m, State{[][]int{{2, 0}}, []int{1, 2}}, 0), Settings{}); (e.Ambiguous != nil) != several {
			t.Errorf("with a scale of %v, the ambiguous state is %v", scale, e.Ambiguous)
		}
	}
}

// An entrant without synergies runs its first station just as the seller did, so rounding must not
// decide the purchase. The market is also its own mirror image, and so must the equilibrium be.
func TestAStaticCriterionPassesEveryPurchaseThatChangesNothing(t *testing.T) {
	plan := capped(priceMarket(), State{[][]int{{1, 0}, {0, 0}}, []int{2, 3}}, 3)
	plan.Policies[0].Criteria = []Measure{TotalSurplus}
	e, neutral := solve(t, plan, Settings{}), 0
	mirror := func(stations []int) []int { return []int{stations[1], stations[0]} }
	for s := range e.All() {
		here, there := at(t, e, s), at(t, e, State{[][]int{mirror(s.National[0]), mirror(s.National[1])}, mirror(s.Local)})
		near(t, fmt.Sprint("the mirrored value in ", s), there.National[1].Value, here.National[1].Value, 1e-7)
		for _, d := range here.Deals {
			if (State{Local: s.National[d.Buyer]}).Stations() == 0 {
				if neutral++; d.Refusal != NotRefused {
					t.Errorf("in %v, %+v", s, d)
				}
			}
		}
	}
	if neutral != 68 {
		t.Errorf("%d purchases by an entrant", neutral)
	}
}

func TestAnEquilibriumDoesNotDependOnTheRestOfThePlanOrOnTheCores(t *testing.T) {
	start, outlook := entrants(7, 6), Outlook{Horizons: []float64{2}, Discounted: true}
	results := func(cores int, further ...Policy) []any {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		plan := capped(priceMarket(), start, 3)
		plan.Policies = append(plan.Policies, further...)
		e, simulated := solve(t, plan, Settings{Starts: 1}), outlook
		simulated.Paths = 200
		return []any{e.States, e.Residual, at(t, e, start), forecast(t, e, outlook, start)[0].Points, forecast(t, e, simulated, start)[0].Points}
	}
	want := results(1)
	if got := results(4, Policy{OwnershipCap: new(4)}); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestSimulationMatchesTheForwardEquationWithinItsStandardErrors(t *testing.T) {
	m := priceMarket()
	m.LocalRepositioning.Terms = all(2, all(2, Terms{1, 0.5}))
	start := State{[][]int{{1, 0}, {0, 0}}, []int{1, 3}}
	from := []State{start, start.AfterAcquisition(0, 0)}
	e := solve(t, capped(m, start, 3), Settings{})
	outlook := Outlook{Horizons: []float64{10, 0, 3}, Discounted: true}
	exact := forecast(t, e, outlook, from...)
	exactTurnover, _ := e.Turnover(t.Context(), outlook, 0, 2, from...)

	// Over many seeds, the errors in units of their standard errors must have a mean square of 1.
	var squares, count float64
	check := func(what string, got, standardError, want float64) {
		if near(t, what, got, want, 5*standardError+1e-12); standardError > 0 {
			z := (got - want) / standardError
			squares, count = squares+z*z, count+1
		}
	}
	for seed := range uint64(20) {
		outlook.Paths, outlook.Seed = 500, seed
		simulated := forecast(t, e, outlook, from...)
		for k, point := range simulated[0].Points {
			difference, exactDifference := simulated[1].Minus(simulated[0])[k], exact[1].Minus(exact[0])[k]
			for _, m := range []Measure{ProducerSurplus, ListenerSurplus, LocalStations} {
				check("a level", point.Mean[m], point.StandardError[m], exact[0].Points[k].Mean[m])
				check("a difference", difference.Mean[m], difference.StandardError[m], exactDifference.Mean[m])
			}
		}
		turnover, _ := e.Turnover(t.Context(), outlook, 0, 2, from...)
		check("entry", turnover[1].Entry.Mean, turnover[1].Entry.StandardError, exactTurnover[1].Entry.Mean)
		check("exit", turnover[0].Exit.Mean, turnover[0].Exit.StandardError, exactTurnover[0].Exit.Mean)
	}
	near(t, "the mean square", squares/count, 1, 0.35)
}

func TestEveryPhaseStopsSoonAfterCancellation(t *testing.T) {
	plan := capped(priceMarket(), entrants(4, 4), 3)
	game, e := newGame(t, plan), solve(t, plan, Settings{Starts: 1})
	follow := func(o Outlook) func(context.Context) error {
		return func(ctx context.Context) error { _, err := e.Forecast(ctx, o, plan.States[0]); return err }
	}
	for phase, work := range map[string]func(context.Context) error{
		"stage games": func(ctx context.Context) error {
			_, err := NewGame(ctx, capped(priceMarket(), entrants(40, 40), 7))
			return err
		},
		"equilibrium": func(ctx context.Context) error { _, err := game.Solve(ctx, plan.Policies[0], Settings{}); return err },
		"transition":  follow(Outlook{Horizons: []float64{1}}),
		"forward":     follow(Outlook{Horizons: []float64{1e9}}),
		"discounted":  follow(Outlook{Discounted: true}),
		"simulated":   follow(Outlook{Horizons: []float64{100}, Paths: 100_000}),
	} {
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		heard := 0
		err := work(progress.WithListener(ctx, func(name string, _, _ int) {
			if strings.HasPrefix(name, phase) {
				heard++
				cancel()
			}
		}))
		if cancel(); !errors.Is(err, context.Canceled) || heard > 64 {
			t.Errorf("%s: %v after %d reports", phase, err, heard)
		}
	}
}

func TestAPlanThatIsUnsoundOrTooLargeIsRefused(t *testing.T) {
	for want, edit := range map[string]func(*Plan){
		"discount rate":    func(p *Plan) { p.Model.DiscountRate = 0 },
		"weights that sum": func(p *Plan) { p.Model.Stage.(PriceCompetition).Listeners[0].Weight = 1 },
		"an acquisition":   func(p *Plan) { p.Model.Acquisition.Terms = nil },
		"repositioning":    func(p *Plan) { p.Model.LocalRepositioning.Terms = all(2, all(2, Terms{1, 0})) },
		"a fringe":         func(p *Plan) { p.Model.Fringe.Stations = []int{1, 1} },
		"every state":      func(p *Plan) { p.States = append(p.States, entrants(1, 1)) },
		"blocking":         func(p *Plan) { p.Policies[0].BlockingProbability = 2 },
		"horizons":         func(p *Plan) { p.Outlook.Horizons = []float64{-1} },
		"limit of 16 GiB":  func(p *Plan) { p.States[0], p.Policies[0] = entrants(200, 200), Policy{} },
	} {
		plan := capped(priceMarket(), entrants(2, 2), 2)
		edit(&plan)
		if _, err := NewGame(t.Context(), plan); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	plan := capped(priceMarket(), entrants(2, 2), 2)
	if _, err := newGame(t, plan).Solve(t.Context(), Policy{}, Settings{}); err == nil {
		t.Error("a cap above the plan's was solved")
	}
	if _, err := solve(t, plan, Settings{}).At(State{[][]int{{3, 0}, {0, 0}, {0, 0}}, []int{0, 1}}); err == nil {
		t.Error("a state past the cap was described")
	}
}

func TestTheCapsOfThe1996Act(t *testing.T) {
	// 47 CFR 73.3555(a)(1), at both ends of each tier.
	for stations, want := range map[int][2]int{5: {2, 2}, 9: {4, 3}, 14: {5, 3}, 15: {6, 4}, 29: {6, 4}, 30: {7, 4}, 44: {7, 4}, 45: {8, 5}} {
		if total, sameService := TelecomActCaps(stations); [2]int{total, sameService} != want {
			t.Errorf("%d stations: %d and %d, want %v", stations, total, sameService, want)
		}
	}
}
