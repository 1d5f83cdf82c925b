package dynamicmerger_test

import (
	"fmt"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

// Each is a whole call, at a usual size and at ten times that.
func BenchmarkTenfold(b *testing.B) {
	for _, c := range []struct {
		name string
		load func(b *testing.B, size int) *scenario.Scenario
	}{
		// 441 and 4,356 states, each with a choice of up to max_capital units.
		{"capital-states", func(b *testing.B, size int) *scenario.Scenario {
			return calltest.Load(b, "capital-small", "", "policy={allow_all: {}}", fmt.Sprint("investment.max_capital=", []int{20, 65}[size]))
		}},
		// 3,927 and 38,052 states, with the two-sided stage game and three horizons.
		{"radio-states", func(b *testing.B, size int) *scenario.Scenario {
			return calltest.Load(b, "radio-largest", "", "validate_only=false", "national_owners=[{}, {}]", "policy={ownership_cap: 3}", "solver.start_count=1",
				"local_stations="+[]string{"[3, 3, 3]", "[8, 7, 7]"}[size])
		}},
		// 96 and 960 markets, each with some ten stations in 21 months.
		{"sales-rows", func(b *testing.B, size int) *scenario.Scenario {
			data := call[*pb.SimulateRadioHistoryResponse](b, "radio-history", "sales.month_count=21", fmt.Sprint("copy_count=", []int{12, 120}[size]))
			s := calltest.Load(b, "radio-supply", "")
			s.Request.(*pb.EstimateRadioSupplyRequest).Stations = data.GetSales()
			return s
		}},
		// 24 markets, observed 20 and 200 times.
		{"sales-months", func(b *testing.B, size int) *scenario.Scenario {
			data := call[*pb.SimulateRadioHistoryResponse](b, "radio-history", "period_count=200", "copy_count=3", fmt.Sprint("sales.month_count=", []int{20, 200}[size]))
			s := calltest.Load(b, "radio-supply", "")
			s.Request.(*pb.EstimateRadioSupplyRequest).Stations = data.GetSales()
			return s
		}},
	} {
		for size, name := range []string{"usual", "tenfold"} {
			b.Run(c.name+"/"+name, func(b *testing.B) {
				s := c.load(b, size)
				b.ReportAllocs()
				for b.Loop() {
					if _, err := local.Call(b.Context(), s.Method.Path(), s.Request); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}

func TestLongTablesAreRefusedBeforeTheyOutgrowTheServersMemory(t *testing.T) {
	for example, sets := range map[string][]string{
		"radio-history": {"copy_count=100", "period_count=80"},
		"radio-largest": {"validate_only=false", "all_states=true", "national_owners=[{}, {}]", "policy={ownership_cap: 2}", "local_stations=[6, 6, 5]"},
	} {
		if err := calltest.Within(t, local, 100<<20, example, sets...); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), "--max-memory") {
			t.Errorf("%s: got %v", example, err)
		}
	}
	if err := calltest.Within(t, local, 100<<20, "radio-history"); err != nil {
		t.Error(err)
	}
}
