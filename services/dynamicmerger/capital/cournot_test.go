package capital

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func TestNoFirmGainsFromAnotherOutput(t *testing.T) {
	for _, exponent := range []float64{0.3, 1, 2.5} {
		for _, returns := range []float64{1, 1.4, 1.5} {
			m := market(30)
			m.Demand.Exponent, m.Production.ReturnsToScale = exponent, returns
			g := newGame(t, m)
			price := func(q float64) float64 { return 3 - math.Pow(q/30, 1/exponent) }
			for _, s := range []State{{1, 0}, {1, 20}, {20, 1}, {4, 7}, {5, 5}} {
				name := fmt.Sprint(exponent, returns, s)
				own, rival := g.statics[g.index(s)], g.statics[g.index(State{s.Rival, s.Capital})]
				profit := func(q float64) float64 {
					labour := math.Pow(math.Pow(q, 1/returns)/math.Cbrt(float64(s.Capital)), 1.5)
					return q*price(q+rival.Output) - labour
				}
				near(t, name+" total", own.Output+rival.Output, own.Quantity, 1e-10)
				near(t, name+" profit", own.Profit, profit(own.Output), 1e-10)
				surplus := quad.Fixed(func(q float64) float64 { return price(q) - own.Price }, 0, own.Quantity, 400, nil, 0)
				near(t, name+" consumer surplus", own.ConsumerSurplus, surplus, 1e-5)
				for change := 1e-4; change < 200; change *= 1.5 {
					if best := max(profit(own.Output+change), profit(max(0, own.Output-change))); !(best <= own.Profit+1e-10) {
						t.Fatalf("%s: a change of %g earns %g, not %g", name, change, best, own.Profit)
					}
				}
			}
		}
	}
}
