package estimate_test

import (
	"context"
	"fmt"
	"log"
	"math"

	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/shared/gmm"
)

// Four markets have one product each, whose utility is 1 − 0.5·price + ξ. Price rises with cost, and also with the
// unobserved quality ξ. So least squares understates how much customers mind price, and cost as an instrument does not.
func Example() {
	cost := []float64{1, 1, 3, 3}
	xi := []float64{-0.2, 0.2, -0.2, 0.2}
	var price, share []float64
	for t := range cost {
		price = append(price, 2+cost[t]+5*xi[t])
		utility := 1 - 0.5*price[t] + xi[t]
		share = append(share, 1/(1+math.Exp(-utility)))
	}
	spec := estimate.Spec{
		Bounds: []int{0, 1, 2, 3, 4},
		Sides: []estimate.Side{{
			Price:           gmm.Column{Name: "price", Values: price},
			Share:           share,
			Characteristics: []gmm.Column{{Name: "constant", Values: []float64{1, 1, 1, 1}}},
			Instruments:     []gmm.Column{{Name: "cost", Values: cost}},
		}},
		Settings: gmm.Problem{Starts: [][]float64{nil}},
	}
	for _, ols := range []bool{true, false} {
		spec.OLS = ols
		result, err := spec.Estimate(context.Background())
		if err != nil {
			log.Fatal(err)
		}
		coefficient := result.Parameters[0]
		fmt.Printf("OLS %v: %s %.2f\n", ols, coefficient.Name, coefficient.Value)
	}
	// Output:
	// OLS true: price -0.40
	// OLS false: price -0.50
}
