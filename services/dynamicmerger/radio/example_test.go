package radio_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// A chain can buy two of three rivals, and each purchase lowers its marginal cost a little.
func Example() {
	ctx := context.Background()
	model := radio.Model{
		Formats: []string{"radio"},
		Stage: radio.PriceCompetition{
			Listeners:    []radio.Listener{{Weight: 1, Utility: []float64{2}, Coefficient: -1}},
			MarginalCost: []float64{0.5},
			MarketSize:   1,
		},
		Synergy:   radio.Synergy{Factors: []float64{1, 0.5, 0.34}},
		FixedCost: radio.FixedCost{PerStation: []float64{0}},
		Acquisition: radio.Acquisition{
			Opportunity: radio.Opportunity{ArrivalRate: 1},
			Terms:       []radio.Terms{{Cost: 0.5, ShockScale: 0.2}},
		},
		DiscountRate: 0.05,
	}
	start := radio.State{National: [][]int{{1}}, Local: []int{3}}
	policy := radio.Policy{OwnershipCap: new(3)}

	// The game solves the stage game in every state that can follow the start.
	game, err := radio.NewGame(ctx, radio.Plan{
		Model:    model,
		States:   []radio.State{start},
		Policies: []radio.Policy{policy},
	})
	if err != nil {
		log.Fatal(err)
	}
	equilibrium, err := game.Solve(ctx, policy, radio.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("Converged:", equilibrium.Converged)

	// A local owner expects to gain when the chain buys its rivals, so its price is above its static value.
	now, err := equilibrium.At(start)
	if err != nil {
		log.Fatal(err)
	}
	seller := now.Local[0]
	fmt.Printf("A seller's static profit is worth %.2f, but it holds out for %.2f.\n", seller.StaticValue, seller.Value)

	// Output:
	// Converged: true
	// A seller's static profit is worth 5.28, but it holds out for 6.49.
}
