package merger_test

import (
	"context"
	"fmt"
	"log"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/merger"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// Two of three equal logit firms merge. Each markup is 1/(|β|·(1 − the firm's share)), which gives
// the cost of 10 − 1/(0.5·0.8), and is 3.03 at the merged firm's share of 0.34.
func Example() {
	ctx := context.Background()
	before, err := merger.Calibrate(ctx, merger.Market{
		Sides:     []demand.Side{{Size: 1000, Logit: &demand.Logit{PriceCoefficient: -0.5}}},
		Price:     []float64{10, 10, 10},
		Share:     []float64{0.2, 0.2, 0.2},
		Ownership: pricing.Ownership{Firm: []int{0, 1, 2}},
	}, merger.Options{})
	if err != nil {
		log.Fatal(err)
	}
	after, err := before.Simulate(ctx, merger.Deal{Ownership: pricing.Ownership{Firm: []int{0, 0, 1}}}, merger.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("costs %.2f\nprices %.2f\nshares %.3f\n", before.Game.Cost, after.State.Price, after.State.Share)
	fmt.Println("converged:", after.Converged)
	// Output:
	// costs [7.50 7.50 7.50]
	// prices [10.53 10.53 10.05]
	// shares [0.170 0.170 0.216]
	// converged: true
}
