package capitalstudy_test

import (
	"math"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalstudy"
)

const (
	maxCapital   = 6
	depreciation = 0.2
)

// solve solves a small version of the paper's market, in which entry may be delayed.
func solve(t *testing.T, policy capital.Policy, settings capital.Settings) *capital.Equilibrium {
	t.Helper()
	game, err := capital.NewGame(t.Context(), capital.Model{
		Demand:           capital.Demand{Scale: 20, ChokePrice: 3, Exponent: 1},
		Production:       capital.Production{CapitalShare: 1.0 / 3, ReturnsToScale: 1.1},
		AugmentationCost: capital.Uniform{Low: 3, High: 6},
		GreenfieldCost:   capital.Uniform{Low: 6, High: 7},
		ProposalCost:     capital.Uniform{Low: 0, High: 1},
		Depreciation:     depreciation,
		DiscountFactor:   0.8,
		MaxCapital:       maxCapital,
		EntryDelay:       0.5,
	})
	if err != nil {
		t.Fatal(err)
	}
	equilibrium, err := game.Solve(t.Context(), policy, settings)
	if err != nil {
		t.Fatal(err)
	}
	return equilibrium
}

// Solutions under two policies stand in for two equilibria of one game.
func TestTheReportedEquilibriumIsNumberOne(t *testing.T) {
	blocked := solve(t, capital.BlockAll(), capital.Settings{})
	allowed := solve(t, capital.AllowAll(), capital.Settings{})
	failed := solve(t, capital.AllowAll(), capital.Settings{MaxIterations: 2})
	ends := []*capital.Equilibrium{blocked, failed, allowed, blocked}
	for reported, want := range [][]int{{1, 0, 2, 1}, {1, 0, 2, 1}, {2, 0, 1, 2}} {
		if got := capitalstudy.NumberEquilibria(ends, ends[reported]); !slices.Equal(got, want) {
			t.Errorf("reporting start %d: got %v, want %v", reported, got, want)
		}
	}
}

// In a steady state the probabilities sum to 1, and investment replaces what wears out: (1 − d)·(K + I) = K.
func TestTheListedStatesHoldTheWholeSteadyState(t *testing.T) {
	equilibrium := solve(t, capital.AllowAll(), capital.Settings{})
	var atStart, atProduction, stock, investment float64
	for _, state := range slices.Concat(capitalstudy.DuopolyStates(maxCapital), capitalstudy.LoneStates(maxCapital)) {
		start, production := capitalstudy.SteadyProbabilities(&equilibrium.Outcome, state)
		atStart += start
		atProduction += production
		stock += start * float64(state.Capital+max(state.Rival, 0))
		own := capitalstudy.MeanUnits(equilibrium.At(state).Investment)
		rival := capitalstudy.MeanUnits(equilibrium.At(capitalstudy.Mirror(state)).Investment)
		investment += production * (own + rival)
	}
	for name, gap := range map[string]float64{
		"the probability at the start":  atStart - 1,
		"the probability at production": atProduction - 1,
		"the change in capital":         (1-depreciation)*(stock+investment) - stock,
	} {
		if !(math.Abs(gap) <= 1e-9) {
			t.Errorf("%s is off by %g", name, gap)
		}
	}
}
