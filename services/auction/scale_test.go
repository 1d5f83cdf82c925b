package auction_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/limit"
)

// chain returns the overrides for a row of markets. Each has ten stations that share seven channels, and one that
// also interferes with the next market, so no check needs a SAT solver. In the first, some owners have two stations.
func chain(t testing.TB, markets, pairs int) []string {
	var stations, domains, interference strings.Builder
	fmt.Fprintln(&stations, "station,market,owner,volume,value")
	random := rand.New(rand.NewPCG(1, 2))
	for s := range 10 * markets {
		owner := s
		if s < 2*pairs {
			owner -= s % 2
		}
		fmt.Fprintf(&stations, "%d,market %d,owner %d,1000,%.0f\n", s, s/10, owner, 1e5+7e5*random.Float64())
		fmt.Fprintf(&domains, "DOMAIN,%d,14,15,16,17,18,19,20\n", s)
		fmt.Fprintf(&interference, "CO,14,20,%d", s)
		for other := s + 1; other <= s/10*10+9 || other == s+1; other++ {
			fmt.Fprint(&interference, ",", other)
		}
		fmt.Fprintln(&interference)
	}
	return []string{file(t, "stations", stations.String()), file(t, "constraints.domains", domains.String()), file(t, "constraints.interference", interference.String()), "focal_market="}
}

// Each is a whole call, at a usual size and at ten times that.
func BenchmarkTenfold(b *testing.B) {
	for _, c := range []struct {
		name, example string
		sets          func(b *testing.B, scale int) []string
	}{
		// 300 and 3,000 stations.
		{"stations", "auction-clock", func(b *testing.B, scale int) []string { return chain(b, 30*scale, 0) }},
		// 100 and 1,000 draws of values, each with 27 profiles of 20 stations.
		{"draws", "auction-withholding", func(b *testing.B, scale int) []string {
			return append(chain(b, 2, 3), fmt.Sprint("random_values.draw_count=", 100*scale))
		}},
		// The paper's 214 markets over ten years, and 2,140.
		{"station-years", "station-values", func(b *testing.B, scale int) []string {
			var bands []int
			for k := range 19 {
				bands = append(bands, 214*scale*(k+1)/19)
			}
			in := television(b, 0, 214*scale, 10, bands, 0)
			return append(in.sets(b), "counterfactual=", "cash_flow.start_count=1")
		}},
	} {
		for k, size := range []string{"usual", "tenfold"} {
			b.Run(c.name+"/"+size, func(b *testing.B) {
				s := calltest.Load(b, c.example, "", c.sets(b, 1+9*k)...)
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

func TestManyDrawsOrProfilesAreRefusedBeforeTheyOutgrowTheServersMemory(t *testing.T) {
	calltest.Long(t)
	calltest.Limit(t, limit.Profiles, "1e8")
	for _, c := range []struct {
		name, example string
		sets          []string
	}{
		{"draws", "auction-withholding", append(chain(t, 10, 1), "random_values.draw_count=100000")},
		{"solutions", "auction-withholding", append(chain(t, 1, 1), "random_values.draw_count=20000")},
		{"profiles", "auction-withholding", append(chain(t, 4, 16), "random_values=")},
		{"outcomes", "auction-withholding", append(chain(t, 100, 500), "random_values=", "search=best_response")},
		{"estimated values", "station-values", []string{"counterfactual=", "draw_count=2000"}},
	} {
		if err := calltest.Within(t, local, 10<<20, c.example, c.sets...); status.Code(err) != codes.ResourceExhausted || !strings.Contains(err.Error(), "--max-memory") {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
	if err := calltest.Within(t, local, 10<<20, "auction-withholding"); err != nil {
		t.Error(err)
	}
}
