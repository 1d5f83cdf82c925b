package simulate_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Two chains in one town propose to merge. In each year a chain opens one store or none, and its rival's stores deter it.
// The merged firm has no rival, but it opens at most one store a year where its parties could open two.
func Example() {
	chain := func(name string, cutoff float64) model.Firm {
		return model.Firm{
			Name:    name,
			Actions: []int{0, 1},
			Cutoffs: []float64{cutoff},
			Index:   []term.Coefficient{{Term: term.Of(term.RivalStores), Value: -0.1}},
		}
	}
	town := model.Market{
		Name:   "Springfield",
		Chains: []model.Chain{{Firm: "Aster", Stores: 4}, {Firm: "Birch", Stores: 2}},
	}
	industry := &model.Model{
		Firms:     []model.Firm{chain("Aster", -0.5), chain("Birch", 0)},
		Merger:    &model.Merger{Firms: []string{"Aster", "Birch"}, Name: "AsterBirch", Period: 2021},
		Snapshots: []model.Snapshot{{Period: 2020, Markets: []model.Market{town}}},
	}

	// The first scenario is no merger. In each of the others, the merged firm behaves as one of its parties did.
	ctx := context.Background()
	outcome, err := simulate.Counterfactuals(ctx, industry, simulate.Options{
		Scenarios: simulate.Scenarios(industry),
		Periods:   5,
		Paths:     2000,
		Level:     0.9,
		Seed:      1,
	})
	if err != nil {
		log.Fatal(err)
	}
	comparisons, err := outcome.Compare(ctx, 2025)
	if err != nil {
		log.Fatal(err)
	}
	for _, c := range comparisons {
		if c.Group.Kind == "parties" && c.Measure == simulate.Stores {
			fmt.Printf("Behaving as %s: %.1f stores in 2025, against %.1f. On 90%% of paths the difference is from %g to %g.\n",
				c.Scenario.Inherits, c.Value, c.Baseline, c.Difference.Lower, c.Difference.Upper)
		}
	}

	// With no rival, the exact means are 6 + 5·Φ(0.5) = 9.46 and 6 + 5·Φ(0) = 8.5. Enumerating all paths with no merger
	// gives 10.48.

	// Output:
	// Behaving as Aster: 9.5 stores in 2025, against 10.5. On 90% of paths the difference is from -3 to 1.
	// Behaving as Birch: 8.5 stores in 2025, against 10.5. On 90% of paths the difference is from -4 to 0.
}
