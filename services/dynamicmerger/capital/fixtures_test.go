package capital

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/numtest"
)

// market returns the paper's model: the large market has a scale of 30, and the small one of 20.
func market(scale float64) Model {
	return Model{
		Demand: Demand{Scale: scale, ChokePrice: 3, Exponent: 1}, Production: Production{CapitalShare: 1.0 / 3, ReturnsToScale: 1.1},
		AugmentationCost: Uniform{3, 6}, GreenfieldCost: Uniform{6, 7}, Depreciation: 0.2, MaxCapital: 20,
		DiscountFactor: 0.8, ProposalCost: Uniform{0, 1},
	}
}

func newGame(t testing.TB, m Model) *Game {
	t.Helper()
	g, err := NewGame(t.Context(), m)
	if err != nil {
		t.Fatal(err)
	}
	return g
}

func solved(t testing.TB, m Model, p Policy) *Equilibrium {
	t.Helper()
	e, err := newGame(t, m).Solve(t.Context(), p, Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if !e.Converged || !(e.Residual <= 1e-8) {
		t.Fatalf("%+v", e.Convergence)
	}
	// The residual and Distance take a largest gap, which passes over NaN.
	if floats.HasNaN(e.value) || floats.HasNaN(e.approval) {
		t.Fatal("the equilibrium has a NaN")
	}
	return e
}

var near = numtest.Near

func (u Uniform) draw(random *rand.Rand) float64 { return u.Low + random.Float64()*(u.High-u.Low) }

// drawCosts writes the cost of each number of new units, for one draw of a firm's costs.
func drawCosts(total []float64, m Model, capital int, random *rand.Rand) {
	var buffer [CapitalLimit]float64
	unit := buffer[:capital]
	for k := range unit {
		unit[k] = m.AugmentationCost.draw(random)
	}
	slices.Sort(unit)
	greenfield := m.GreenfieldCost.draw(random)
	for k := range total[1:] {
		if total[k+1] = total[k] + greenfield; k < capital {
			total[k+1] = total[k] + unit[k]
		}
	}
}

// bestChoice returns the k that maximises w[k] − cost[k], by trying them all.
func bestChoice(w, cost []float64) int {
	best := 0
	for k := range w {
		if w[k]-cost[k] > w[best]-cost[best] {
			best = k
		}
	}
	return best
}

// survivors returns the binomial distribution of the units that are left of each stock.
func survivors(m Model) [][]float64 {
	table := make([][]float64, m.MaxCapital+1)
	for n := range table {
		for k, ways := 0, 1.0; k <= n; k++ {
			table[n] = append(table[n], ways*math.Pow(1-m.Depreciation, float64(k))*math.Pow(m.Depreciation, float64(n-k)))
			ways *= float64(n-k) / float64(k+1)
		}
	}
	return table
}
