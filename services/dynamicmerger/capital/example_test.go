package capital_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

// This example solves the paper's large market with all mergers blocked, and again with all allowed. Without mergers the
// paper finds 61.4 and 81.1 by Monte Carlo. Its figures with mergers do not solve its own equations, and are not matched.
func Example() {
	ctx := context.Background()
	game, err := capital.NewGame(ctx, capital.Model{
		Demand:           capital.Demand{Scale: 30, ChokePrice: 3, Exponent: 1},
		Production:       capital.Production{CapitalShare: 1.0 / 3, ReturnsToScale: 1.1},
		AugmentationCost: capital.Uniform{Low: 3, High: 6},
		GreenfieldCost:   capital.Uniform{Low: 6, High: 7},
		ProposalCost:     capital.Uniform{Low: 0, High: 1},
		Depreciation:     0.2,
		DiscountFactor:   0.8,
		MaxCapital:       20,
	})
	if err != nil {
		log.Fatal(err)
	}

	describe := func(name string, policy capital.Policy) {
		equilibrium, err := game.Solve(ctx, policy, capital.Settings{})
		if err != nil {
			log.Fatal(err)
		}
		if !equilibrium.Converged {
			log.Fatalf("the residual is still %g", equilibrium.Residual)
		}
		longRun := equilibrium.SteadyState
		fmt.Printf("%s: consumers get %.1f and producers %.1f\n", name, longRun.ConsumerValue, longRun.ProducerValue)
	}
	describe("no mergers", capital.BlockAll())
	describe("all mergers", capital.AllowAll())
	// Output:
	// no mergers: consumers get 61.3 and producers 81.0
	// all mergers: consumers get 43.8 and producers 81.7
}
