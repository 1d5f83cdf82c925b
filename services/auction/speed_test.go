package auction_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"github.com/mergerlab/mergerlab/internal/calltest"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/fcc"
	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/services/auction/sat"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newYork(b *testing.B) []string {
	b.Helper()
	return append(regional(b, "new-york", "fcc-stations/new-york.csv"), "focal_market=", "constraints.max_channel=29", "constraints.min_channel=14")
}

// literalChecks returns the graph of New York, and the sets that Algorithm 1 asks about by whether they fit.
// The answers are those that the result of an auction implies.
func literalChecks(b *testing.B, r *pb.RunAuctionResponse) (*repack.Graph, map[bool][][]int) {
	b.Helper()
	band, numbers := fcc.Band(14, 29), map[string]int{}
	domains := must(fcc.ReadDomains(must(os.ReadFile(calltest.Data(b, "fcc-2015/new-york/Domain.csv")))))
	var (
		channels []repack.Channels
		bids     []float64
	)
	a := &clock.Auction{OpeningPrice: fcc.OpeningPrice, Stations: make([]clock.Station, len(r.GetStations()))}
	for k, s := range r.GetStations() {
		numbers[s.GetStation()], channels, bids = k, append(channels, domains[s.GetStation()]&band), append(bids, s.GetBid())
	}
	builder := repack.NewBuilder(channels)
	if _, err := fcc.ReadInterference(b.Context(), must(os.ReadFile(calltest.Data(b, "fcc-2015/new-york/Interference_Paired.csv"))), fcc.AnyForm, band, numbers, builder); err != nil {
		b.Fatal(err)
	}
	checks := map[bool][][]int{}
	oracle.Literal(a, bids, nil, func(set []int) bool {
		fits := len(set) < 2 || r.GetStations()[set[len(set)-1]].GetFrozenBy() != r.GetStations()[set[len(set)-2]].GetStation()
		checks[fits] = append(checks[fits], slices.Clone(set))
		return fits
	})
	return builder.Graph(), checks
}

// BenchmarkNewYorkBesideAlgorithm1 times CaDiCaL on each check of Algorithm 1 that does not fit, and on a
// sample of those that do. A check is cut off after a limit, which favours Algorithm 1.
func BenchmarkNewYorkBesideAlgorithm1(b *testing.B) {
	const sample, limit = 300, 30 * time.Second
	cadical, err := sat.Find(sat.CaDiCaL)
	if err != nil || testing.Short() {
		b.Skip("it takes minutes, and needs CaDiCaL")
	}
	var r *pb.RunAuctionResponse
	for b.Loop() {
		r = runAuction(b, newYork(b)...)
	}
	graph, checks := literalChecks(b, r)
	var literal float64
	for fits, sets := range checks {
		rand.New(rand.NewPCG(1, 1)).Shuffle(len(sets), func(i, j int) { sets[i], sets[j] = sets[j], sets[i] })
		timed, spent, cutOff := sets[:min(len(sets), sample)], time.Duration(0), 0
		for _, set := range timed {
			formula := graph.Subgraph(set).Formula(make([]string, len(set)))
			ctx, cancel := context.WithTimeout(b.Context(), limit)
			start := time.Now()
			solution, err := cadical.Solve(ctx, formula)
			if spent += time.Since(start); ctx.Err() != nil {
				cutOff++
			} else if err != nil || (solution != nil) != fits {
				b.Errorf("CaDiCaL disagrees on %v: %v", set, err)
			}
			cancel()
		}
		literal += spent.Seconds() * float64(len(sets)) / float64(len(timed))
		b.Logf("fitting %v: timed %d of %d checks in %.1f s; %d were cut off", fits, len(timed), len(sets), spent.Seconds(), cutOff)
	}
	b.ReportMetric(float64(r.GetChecks()), "checks")
	b.ReportMetric(float64(r.GetUndecidedChecks()), "undecided")
	b.ReportMetric(literal, "s/literal")
	b.ReportMetric(literal/b.Elapsed().Seconds()*float64(b.N), "times-faster")
}

func BenchmarkNewYork(b *testing.B) {
	for b.Loop() {
		runAuction(b, newYork(b)...)
	}
}

// BenchmarkNation auctions the UHF stations of 2013. Their scores are synthetic, and spread as in New York's
// table: log-normal with a median of 100.
func BenchmarkNation(b *testing.B) {
	if testing.Short() {
		b.Skip("it takes many minutes")
	}
	random, table := rand.New(rand.NewPCG(1, 1)), "station,volume,value\n"
	for _, s := range uhfStations(b).GetStations() {
		table += fmt.Sprintf("%s,%g,%g\n", s.GetStation(), s.GetVolume(), s.GetVolume()*min(880, 100*math.Exp(0.9*random.NormFloat64())))
	}
	for _, target := range []int{126, 84} {
		b.Run(strconv.Itoa(target)+"MHz", func(b *testing.B) {
			var r *pb.RunAuctionResponse
			for b.Loop() {
				r = runAuction(b, append(national(b), file(b, "stations", table), fmt.Sprint("constraints.clearing_target_mhz=", target))...)
			}
			var prices, sales float64
			for _, s := range r.GetStations() {
				if s.LowestPrice != nil {
					prices++
				} else if s.GetUndecided() {
					sales++
				}
			}
			b.ReportMetric(float64(r.GetStationsSold()), "sold")
			b.ReportMetric(float64(r.GetChecks()), "checks")
			b.ReportMetric(float64(r.GetUndecidedChecks()), "undecided")
			b.ReportMetric(prices, "doubtful-prices")
			b.ReportMetric(sales, "doubtful-sales")
		})
	}
}
