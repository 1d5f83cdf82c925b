package retail_test

import (
	"fmt"
	"testing"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
)

// grown returns the examples' model of four firms in 36 markets, with copies of them up to some numbers.
func grown(t testing.TB, markets, firms int) *pb.Model {
	m := calltest.Load(t, "retail-panel", "").Request.(*pb.SimulatePanelRequest).GetModel()
	for k := len(m.GetFirms()); k < firms; k++ {
		f := proto.CloneOf(m.GetFirms()[k%4])
		f.Firm, m.Firms = fmt.Sprint("firm ", k), append(m.Firms, f)
	}
	start := m.GetSnapshots()[0]
	for k := len(start.GetMarkets()); k < markets; k++ {
		state := proto.CloneOf(start.GetMarkets()[k%36])
		state.Market, start.Markets = fmt.Sprint("market ", k), append(start.Markets, state)
	}
	return m
}

// simulated returns a panel of the 32 periods that the examples' panel has.
func simulated(t testing.TB, m *pb.Model) *commonv1.Table {
	request := calltest.Load(t, "retail-panel", "").Request.(*pb.SimulatePanelRequest)
	request.Model = m
	return send[*pb.SimulatePanelResponse](t, "SimulatePanel", request).GetPanel()
}

func benchmark(b *testing.B, s *scenario.Scenario) {
	b.ReportAllocs()
	for b.Loop() {
		if _, err := local.Call(b.Context(), s.Method.Path(), s.Request); err != nil {
			b.Fatal(err)
		}
	}
}

// BenchmarkTenfold times whole calls at the size of the examples and at ten times it.
func BenchmarkTenfold(b *testing.B) {
	for _, c := range []struct {
		name    string
		request func(b *testing.B, scale int) *scenario.Scenario
	}{
		// All three stages, with latent efficiency, for 4 firms in 36 markets, and then in 360.
		{"estimation_markets", func(b *testing.B, scale int) *scenario.Scenario {
			s := calltest.Load(b, "retail-estimate", "")
			s.Request.(*pb.EstimateModelRequest).Panel = simulated(b, grown(b, 36*scale, 4))
			return s
		}},
		// Four scenarios on 200 paths for 4 firms in 36 markets, and then for 40.
		{"counterfactual_firms", func(b *testing.B, scale int) *scenario.Scenario {
			s := calltest.Load(b, "retail-counterfactuals", "", "markets=[M01]")
			s.Request.(*pb.SimulateCounterfactualsRequest).Model = grown(b, 36, 4*scale)
			return s
		}},
		// The same for 4 firms, with bands for every market, on 50 paths and then on 500.
		{"counterfactual_paths", func(b *testing.B, scale int) *scenario.Scenario {
			return calltest.Load(b, "retail-counterfactuals", "", fmt.Sprint("path_count=", 50*scale))
		}},
	} {
		b.Run(c.name+"/usual", func(b *testing.B) { benchmark(b, c.request(b, 1)) })
		b.Run(c.name+"/tenfold", func(b *testing.B) { benchmark(b, c.request(b, 10)) })
	}
}
