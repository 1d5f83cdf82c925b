package conduct_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// disguised hides a system's type, so that Bertrand conduct sends it to the general solver.
type disguised struct{ market.System }

type disguisedDemand struct{ market.Demand }

func (s disguised) Fit(ctx context.Context, price, share []float64) (market.Demand, error) {
	d, err := s.System.Fit(ctx, price, share)
	return disguisedDemand{d}, err
}

func requireNear(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) <= tolerance*max(1, math.Abs(b)) }) {
		t.Errorf("%s = %v, want %v", what, got, want)
	}
}

func simulate(t *testing.T, b conduct.Bertrand, observed market.Observed, deal market.Deal) (before, after *market.Outcome) {
	t.Helper()
	before, err := b.Calibrate(t.Context(), observed)
	if err != nil {
		t.Fatal(err)
	}
	after, err = b.Simulate(t.Context(), before, deal)
	if err != nil {
		t.Fatal(err)
	}
	return before, after
}

// The fast solvers use analytic derivatives in other unknowns, so the two share nothing but the demand.
func TestTheGeneralSolverAgreesWithTheFastOnes(t *testing.T) {
	stakes := []pricing.Weight{{Firm: 0, Rival: 2, Weight: 0.2}}
	owners := market.Ownership{Firm: []int{0, 0, 1, 2, 3}, Weights: stakes}
	merged := market.Ownership{Firm: []int{0, 0, 0, 2, 1}, Weights: stakes}
	deals := map[string]market.Deal{
		"merger":     {Ownership: merged},
		"efficiency": {Ownership: merged, Efficiencies: map[int]merger.Efficiency{0: {Relative: -0.05}, 2: {Absolute: -0.02}}},
		"withdrawal": {Ownership: merged, Withdrawn: map[int]bool{1: true}, Fixed: map[int]float64{3: 2.4}},
	}
	for kind, state := range oracle.Markets(5, 1) {
		for name, deal := range deals {
			t.Run(kind+"/"+name, func(t *testing.T) {
				observed := market.Observed{System: systems.Choice(state.Model.Sides), Price: state.Price, Share: state.Share, Ownership: owners}
				b := conduct.Bertrand{Options: merger.Options{Solver: pricing.Settings{Starts: 1}}}
				fastBefore, fast := simulate(t, b, observed, deal)
				if !fast.Connected && testing.Short() {
					t.Skip("following a path to where it is lost is long; make test-all does it")
				}
				observed.System = disguised{observed.System}
				before, general := simulate(t, b, observed, deal)

				// Where the observed equilibrium is lost on the way, the two must lose it at the same point.
				requireNear(t, "the costs", before.Cost, fastBefore.Cost, 1e-10)
				requireNear(t, "the part phased in", []float64{general.Reached}, []float64{fast.Reached}, 1e-3)
				if general.Connected != fast.Connected || general.Unmoved {
					t.Fatalf("fast: %+v, general: %+v", fast.Search, general.Search)
				}
				if !fast.Connected {
					return
				}
				requireNear(t, "the prices", general.Price, fast.Price, 1e-8)
				requireNear(t, "the surplus", general.Surplus, fast.Surplus, 1e-8)
				for firm, check := range general.Firms {
					if check.IsMaximum() != fast.Firms[firm].IsMaximum() {
						t.Errorf("firm %d: %+v, want %+v", firm, check, fast.Firms[firm])
					}
				}
			})
		}
	}
}

// linear is the demand q = intercept − own·p + cross·(the other's price) for two products. It is as little as a demand
// system can be.
type linear struct {
	own, cross       float64
	intercept, price []float64
}

func (l linear) Fit(_ context.Context, price, quantity []float64) (market.Demand, error) {
	l.price = price
	l.intercept = []float64{quantity[0] + l.own*price[0] - l.cross*price[1], quantity[1] + l.own*price[1] - l.cross*price[0]}
	return l, nil
}

func (l linear) Sales() market.Sales {
	p := l.price
	quantity := []float64{l.intercept[0] - l.own*p[0] + l.cross*p[1], l.intercept[1] - l.own*p[1] + l.cross*p[0]}
	return market.Sales{Price: p, Quantity: quantity, Share: quantity}
}

func (l linear) At(_ context.Context, price []float64) (market.Demand, error) {
	l.price = price
	if slices.Min(l.Sales().Quantity) <= 0 {
		return nil, errors.New("nothing sells")
	}
	return l, nil
}

type linearSlopes linear

func (s linearSlopes) At(k, i int) float64 {
	if k == i {
		return -s.own
	}
	return s.cross
}

func (l linear) Slopes() (market.Slopes, error) { return linearSlopes(l), nil }
func (l linear) Qualities() []float64           { return l.intercept }
func (l linear) Surplus(int) float64            { return math.NaN() }
func (l linear) Keep([]int) market.Demand       { panic("no test withdraws a product") }

// duopoly has prices of 10 and quantities of 8. With an own slope of 2, each markup is 4.
func duopoly(cross float64) market.Observed {
	return market.Observed{
		System:    linear{own: 2, cross: cross},
		Price:     []float64{10, 10},
		Share:     []float64{8, 8},
		Ownership: market.Ownership{Firm: []int{0, 1}},
	}
}

var monopoly = market.Deal{Ownership: market.Ownership{Firm: []int{0, 0}}}

// With symmetric linear demand, prices rise by markup·D/(2·(1 − D)) for the diversion ratio D (Shapiro 1996).
func Example() {
	bertrand := conduct.Bertrand{}
	before, _ := bertrand.Calibrate(context.Background(), duopoly(1))
	after, _ := bertrand.Simulate(context.Background(), before, monopoly)
	fmt.Printf("costs %.3f, prices %.3f, converged: %v\n", before.Cost, after.Price, after.Converged)
	// Output: costs [6.000 6.000], prices [12.000 12.000], converged: true
}

// The monopolist's Hessian is [[−4, 2], [2, −4]]. Over the own slope of 2, its largest eigenvalue is −1.
func TestTheCurvatureIsThatOfTheScaledHessian(t *testing.T) {
	before, after := simulate(t, conduct.Bertrand{}, duopoly(1), monopoly)
	requireNear(t, "the curvatures", []float64{before.Firms[0].Curvature, after.Firms[0].Curvature}, []float64{-2, -1}, 1e-5)
}

// With diversion above 1, a monopolist gains without limit from raising both prices.
func TestAMergerWithNoEquilibriumIsNotCalledOne(t *testing.T) {
	_, after := simulate(t, conduct.Bertrand{}, duopoly(2.5), monopoly)
	if after.Connected || after.Reached >= 1 || after.Converged && after.Firms[0].IsMaximum() {
		t.Errorf("%+v, %+v at %v", after.Search, after.Firms, after.Price)
	}
}

func TestANullDealMovesNothing(t *testing.T) {
	observed := duopoly(1)
	_, after := simulate(t, conduct.Bertrand{}, observed, market.Deal{Ownership: observed.Ownership})
	if !after.Unmoved || !after.Converged || !slices.Equal(after.Price, observed.Price) {
		t.Errorf("%+v at %v", after.Search, after.Price)
	}
}

// At costs of 3, each firm's condition is 18 − 2p + p = 2·(p − 3), so the equilibrium price is 8.
func TestKnownCostsThatDoNotFitShowInTheResidualOrMoveTheBaseline(t *testing.T) {
	observed := duopoly(1)
	observed.Cost = map[int]float64{0: 3, 1: 3}
	before, _ := simulate(t, conduct.Bertrand{}, observed, monopoly)
	requireNear(t, "the residual", []float64{before.Residual}, []float64{2.0*7/8 - 1}, 1e-12)
	if before.Converged || before.Firms[0].Stationary {
		t.Errorf("%+v, %+v", before.Search, before.Firms)
	}
	solved, _ := simulate(t, conduct.Bertrand{Options: merger.Options{SolveBaseline: true}}, observed, monopoly)
	requireNear(t, "the baseline", solved.Price, []float64{8, 8}, 1e-9)
}

func TestTheSearchStopsWhenItIsCancelled(t *testing.T) {
	before, _ := simulate(t, conduct.Bertrand{}, duopoly(1), monopoly)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := (conduct.Bertrand{}).Simulate(ctx, before, monopoly); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}
