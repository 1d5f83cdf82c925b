package stages_test

import (
	"runtime"
	"testing"

	"github.com/mergerlab/mergerlab/services/retail/costs"
)

// Each is all three stages on both sides of a merger, with latent efficiency and random market effects,
// on a synthetic panel of 31 years and 6 chains.
func BenchmarkThreeStages(b *testing.B) {
	for _, c := range []struct {
		name                  string
		markets, replications int
		byFirm                bool
	}{{"pooled", 47, 0, false}, {"by_firm", 47, 0, true}, {"94_markets", 94, 0, false}, {"188_markets", 188, 0, false}, {"376_markets", 376, 0, false}, {"bootstrap", 47, 50, false}} {
		b.Run(c.name, func(b *testing.B) {
			if testing.Short() && (c.markets > 94 || c.replications > 0) {
				b.Skip("it takes a minute")
			}
			_, data, spec := papersDesign(c.markets, 1)
			spec.Costs = &costs.Spec{Terms: costs.Terms([]int{2, 3}, true, false), ByFirm: c.byFirm, Discount: 0.9, Inequalities: 1000, Paths: 100, Perturbation: 0.1}
			spec.Policy.ByFirm, spec.PolicyAfter.ByFirm, spec.Revenue.ByFirm = c.byFirm, c.byFirm, c.byFirm
			spec.Policy.Efficiency.Starts, spec.PolicyAfter.Efficiency.Starts = 2, 2
			spec.Level, spec.Bootstrap.Replications = 0.95, c.replications
			for b.Loop() {
				estimate(b, data, spec)
			}
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/(1<<20), "MiB-from-system")
		})
	}
}
