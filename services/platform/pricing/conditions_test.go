package pricing

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s = %.12g, want %.12g", what, got, want)
	}
}

// crossHeld has three firms of two products each, tied by stakes.
var crossHeld = Ownership{Firm: []int{0, 1, 0, 2, 2, 1}, Weights: []Weight{{0, 1, 0.3}, {1, 0, 0.1}, {2, 1, 0.5}}}

// calibrated returns the game in which a state is an equilibrium, with one price fixed.
func calibrated(t *testing.T, s *demand.State, owners Ownership) Game {
	t.Helper()
	slopes, err := s.Slopes()
	if err != nil {
		t.Fatal(err)
	}
	cost, err := RecoverCosts(t.Context(), slopes, owners, map[int]float64{3: 1.25})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the known cost", cost[3], 1.25, 0)
	return Game{Demand: s.Model, Ownership: owners, Cost: cost, Fixed: map[int]float64{3: s.Price[3]}}
}

// objective returns a firm's objective as a function of its free prices, and those prices.
func objective(g Game, s *demand.State, firm int) (func([]float64) float64, []float64, []int) {
	var (
		free []int
		at   []float64
	)
	weight := map[int]float64{firm: 1}
	for _, w := range g.Ownership.Weights {
		if w.Firm == firm {
			weight[w.Rival] = w.Weight
		}
	}
	owner := func(i int) int { return g.Ownership.Firm[i%len(g.Ownership.Firm)] }
	for i, p := range s.Price {
		if _, fixed := g.Fixed[i]; !fixed && owner(i) == firm {
			free, at = append(free, i), append(at, p)
		}
	}
	return func(own []float64) float64 {
		price, total := slices.Clone(s.Price), 0.0
		for k, i := range free {
			price[i] = own[k]
		}
		for i, q := range oracle.Quantities(g.Demand, price, s.Share) {
			total += weight[owner(i)] * (price[i] - g.Cost[i]) * q
		}
		return total
	}, at, free
}

// requireStationary checks by finite differences that no firm gains from a small change in a price.
func requireStationary(t *testing.T, name string, g Game, s *demand.State) {
	t.Helper()
	for firm := range g.Ownership.firms() {
		f, at, free := objective(g, s, firm)
		for k, i := range free {
			central := func(step float64) float64 {
				return (f(oracle.Shift(at, k, step)) - f(oracle.Shift(at, k, -step))) / (2 * step)
			}
			slope := (4*central(5e-4) - central(1e-3)) / 3
			near(t, fmt.Sprint(name, ": marginal profit of price ", i), slope/s.Quantity[i], 0, 1e-6)
		}
	}
	for i, price := range g.Fixed {
		near(t, name+": fixed price", s.Price[i], price, 1e-9)
	}
}

func TestRecoveredCostsMakeTheObservedPricesStationary(t *testing.T) {
	for name, s := range oracle.Markets(6, 1) {
		for _, owners := range []Ownership{crossHeld, {Firm: crossHeld.Firm}, {Firm: make([]int, 6)}} {
			g := calibrated(t, s, owners)
			requireStationary(t, name, g, s)
			near(t, name+": residual", g.check(s, Settings{}).Residual, 0, 1e-12)
		}
	}
}

func TestLogitMarkupsHaveTheirClosedForm(t *testing.T) {
	s := oracle.Markets(3, 2)["logit"]
	cost, err := RecoverCosts(t.Context(), s.DirectSlopes(), Ownership{Firm: []int{0, 1, 0}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	// A logit firm's markup is 1/(|β|·(1 − its total share)) on every product.
	for j, share := range []float64{s.Share[0] + s.Share[2], s.Share[1], s.Share[0] + s.Share[2]} {
		near(t, "markup", s.Price[j]-cost[j], 1/(2*(1-share)), 1e-14)
	}
}

func TestTheJacobianMatchesFiniteDifferences(t *testing.T) {
	for name, s := range oracle.Markets(6, 3) {
		before := calibrated(t, s, crossHeld)
		after := before
		after.Ownership = Ownership{Firm: []int{0, 0, 0, 1, 1, 0}}
		homotopy, n := blend(newEquations(before), newEquations(after), s.Index), len(s.Index)
		point := append(oracle.Shift(s.Index, 2, 0.3), 0.4)
		got, want := mat.NewDense(n, n+1, nil), mat.NewDense(n, n+1, nil)
		homotopy(make([]float64, n), got, point[:n], point[n])
		fd.Jacobian(want, func(h, x []float64) { homotopy(h, mat.NewDense(n, n+1, nil), x[:n], x[n]) }, point,
			&fd.JacobianSettings{Formula: fd.Central})
		if !mat.EqualApprox(got, want, 1e-7) {
			t.Errorf("%s:\n%.4f\nwant\n%.4f", name, mat.Formatted(got), mat.Formatted(want))
		}
	}
}

func TestCurvatureIsTheTopEigenvalueOfAFiniteDifferenceHessian(t *testing.T) {
	for name, s := range oracle.Markets(6, 4) {
		g := calibrated(t, s, crossHeld)
		for firm, got := range g.Optimality(s, Settings{}) {
			f, at, free := objective(g, s, firm)
			hessian := mat.NewSymDense(len(at), nil)
			fd.Hessian(hessian, f, at, &fd.Settings{Formula: fd.Central, Step: 2e-4})
			scale := func(i int) float64 { return math.Sqrt(s.Quantity[i] / priceUnit(s.Model, i, s.Price[i])) }
			for r, i := range free {
				for c, l := range free[:r+1] {
					hessian.SetSym(r, c, hessian.At(r, c)/(scale(i)*scale(l)))
				}
			}
			var eigen mat.EigenSym
			eigen.Factorize(hessian, false)
			near(t, fmt.Sprint(name, ": firm ", firm), got.Curvature, floats.Max(eigen.Values(nil)), 1e-4)
		}
	}
}

func TestAFirmOffItsFirstOrderConditionIsAtNoMaximum(t *testing.T) {
	for name, s := range oracle.Markets(6, 5) {
		g := calibrated(t, s, Ownership{Firm: crossHeld.Firm})
		g.Cost[0] += 0.01
		if firms := g.Optimality(s, Settings{}); firms[0].IsMaximum() || !firms[1].Stationary {
			t.Errorf("%s: %+v", name, firms)
		}
	}
}
