package policy_test

import (
	"context"
	"fmt"
	"log"
	"math/rand/v2"
	"strconv"

	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// A chain opens a store whenever 0.8·demand − 0.3·stores + ν is above 0.5, where ν is a standard normal shock that only
// the chain sees. Estimate recovers those three numbers from the counts of stores in 300 towns over 10 years, each to
// within about one standard error, which is in brackets.
func Example() {
	random := rand.New(rand.NewPCG(1, 2))
	var rows []panel.Row
	for town := range 300 {
		stores := 0.0
		for year := 2010; year <= 2020; year++ {
			// A town's first row only supplies the lag.
			demand := random.NormFloat64()
			if year > 2010 && 0.8*demand-0.3*stores+random.NormFloat64() > 0.5 {
				stores++
			}
			rows = append(rows, panel.Row{
				Market:     strconv.Itoa(town),
				Firm:       "Acme",
				Period:     year,
				Stores:     stores,
				Covariates: []float64{demand},
			})
		}
	}
	data, err := panel.New(rows, []string{"demand"})
	if err != nil {
		log.Fatal(err)
	}

	result, err := policy.Estimate(context.Background(), data, policy.Spec{
		Actions: []int{0, 1},
		Terms:   []term.Term{term.Of(term.Covariate(0)), term.Of(term.OwnStores)},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("observations:", result.Observations)
	fmt.Println("converged:", result.Converged)
	for _, p := range result.Parameters {
		fmt.Printf("%-10s %5.2f (%.2f)\n", p.Name, p.Value, p.StandardError)
	}
	// Output:
	// observations: 3000
	// converged: true
	// demand      0.76 (0.03)
	// own_stores -0.27 (0.03)
	// cutoff_1    0.53 (0.04)
}
