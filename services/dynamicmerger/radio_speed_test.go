package dynamicmerger_test

import (
	"testing"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

// Each is a whole SolveRadioGame call with the two-sided stage game, without a forecast. The two small
// games lower the largest one's cap, or its stations.
func BenchmarkRadio(b *testing.B) {
	for _, c := range []struct {
		name string
		sets []string
	}{
		{"cap2", []string{"local_stations=[7, 5, 6]", "policy={ownership_cap: 2}"}},
		{"cap5", []string{"local_stations=[3, 3, 3]"}},
		{"largest", nil},
	} {
		b.Run(c.name, func(b *testing.B) {
			if c.sets == nil && testing.Short() {
				b.Skip("it takes minutes")
			}
			var r *pb.SolveRadioGameResponse
			for b.Loop() {
				r = call[*pb.SolveRadioGameResponse](b, "radio-largest", append(c.sets, "validate_only=false", "horizons=[]", "licensed_stations=45", "solver.start_count=1")...)
			}
			if !r.GetConverged() || !(r.GetResidual() <= 1e-7) {
				b.Fatal(r.GetSolve())
			}
			states := float64(r.GetSize().GetStateCount())
			b.ReportMetric(states, "states")
			b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N)/states, "µs/state")
			b.ReportMetric(r.GetResidual()*1e9, "residual·1e9")
		})
	}
}
