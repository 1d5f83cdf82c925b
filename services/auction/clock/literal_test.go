package clock_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
)

func run(t *testing.T, a *clock.Auction, bids []float64) *clock.Outcome {
	t.Helper()
	outcome, err := a.Run(t.Context(), bids)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestTheClockAgreesWithTheLiteralAlgorithms(t *testing.T) {
	random, seen := rand.New(rand.NewPCG(1, 1)), map[string]int{}
	for trial := range 600 {
		in := oracle.Random(random, 10, 2+random.IntN(3))
		a, values := in.Auction(random)
		if trial%3 == 0 {
			a.Checker = a.Checker.Cached()
		}
		for s := range a.Stations {
			a.Stations[s].AlwaysOnAir, a.Stations[s].Outside = random.IntN(25) == 0, random.IntN(2) == 0
		}
		bids := a.Truthful(values)
		var naive *oracle.Ending
		if trial%2 == 0 {
			naive, a.Baseline = new(oracle.Literal(&a, bids, nil, in.Fits)), run(t, &a, bids)
		}
		for s := range bids {
			if random.IntN(2) == 0 {
				bids[s] = []float64{0, 0, 300, 300, 300, 600, 900, 1000}[random.IntN(8)]
			}
		}
		got, want := run(t, &a, bids), oracle.Literal(&a, bids, naive, in.Fits)
		if got.Failed != want.Failed || got.ReachedZero != want.ReachedZero || got.Undecided > 0 || !got.Failed && !in.Valid(got.Plan) {
			t.Fatalf("trial %d: got %+v, want %+v", trial, got, want)
		}
		for s, r := range got.Stations {
			payout, sold := want.Payouts[s]
			by, later := want.FrozenBy[s]
			onAir := !got.Failed && got.Plan[s] != 0
			if r.Sold() != sold || r.Payout != payout || later && r.FrozenBy != by || r.Undecided || !got.Failed && !got.Overfull && onAir == sold {
				t.Fatalf("trial %d, station %d: got %+v, want %+v", trial, s, r, want)
			}
		}
		for name, happened := range map[string]bool{"failed": got.Failed, "zero": got.ReachedZero, "overfull": got.Overfull, "frozen": len(want.FrozenBy) > 0} {
			if happened {
				seen[name]++
			}
		}
	}
	if len(seen) != 4 {
		t.Errorf("not every ending came up: %v", seen)
	}
}

// Propositions 1 and 2: an owner that gains by overbidding gains as much by withholding, and one that gains
// by underbidding gains as much by bidding 0.
func TestExtremeBidsDoAsWellAsAnyThatBeatTheTruth(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var overbids, underbids int
	for trial := range 500 {
		in := oracle.Random(random, 8, 2+random.IntN(2))
		a, values := in.Auction(random)
		a.Checker = a.Checker.Cached()
		scores := a.Truthful(values)
		bids := slices.Clone(scores)
		for s := range bids {
			if random.IntN(3) == 0 {
				bids[s] = 900 * random.Float64()
			}
		}
		profit := func(bid float64) (total float64) { // The owner has stations 0 to 3, and chooses for the first.
			bids[0] = bid
			for s, r := range run(t, &a, bids).Stations[:4] {
				if r.Sold() {
					total += r.Payout - values[s]
				}
			}
			return total
		}
		truthful := profit(scores[0])
		for range 4 {
			bid := 900 * random.Float64()
			extreme, count := 0.0, &underbids
			if bid > scores[0] {
				extreme, count = 900, &overbids
			}
			if p := profit(bid); !(p <= truthful) && in.Fits([]int{0}) {
				if *count++; !(profit(extreme) >= p) {
					t.Errorf("trial %d: a bid of %g earns %g, and %g only %g", trial, bid, p, extreme, profit(extreme))
				}
			}
		}
	}
	if overbids < 20 || underbids < 20 {
		t.Errorf("only %d overbids and %d underbids paid", overbids, underbids)
	}
}

func TestAnUndecidedCheckFreezesAndSaysWhatIsInDoubt(t *testing.T) {
	// Station 0 closes a ring of odd length on two channels, which no quick method refutes. With one more
	// station it forms a triangle, which they do.
	const ring = 101
	in := &oracle.Instance{Domains: slices.Repeat([][]int{{14, 15}}, ring+1)}
	for c := 14; c <= 15; c++ {
		for s := range ring {
			in.Forbid(s, c, (s+1)%ring, c)
		}
		in.Forbid(ring, c, 0, c)
		in.Forbid(ring, c, 1, c)
	}
	a, _ := in.Auction(rand.New(rand.NewPCG(3, 3)))
	bids := make([]float64, ring+1)
	for s := range bids {
		bids[s] = 800 - float64(s)
	}
	bids[0], bids[ring] = 100, 200
	if r := run(t, &a, bids).Stations[0]; r.Price != 700 || r.FrozenBy != ring-1 || r.Undecided {
		t.Errorf("with a budget: %+v", r)
	}
	a.Checker = a.Checker.Quick()
	if o := run(t, &a, bids); o.Undecided != 1 || o.Stations[0].Price != 700 || !o.Stations[0].Undecided || o.Stations[0].LowestPrice != 200 {
		t.Errorf("with none: %d undecided, %+v", o.Undecided, o.Stations[0])
	}
	bids[ring] = 50
	if r := run(t, &a, bids).Stations[0]; r.Price != 700 || !r.Undecided || r.LowestPrice != -1 {
		t.Errorf("with none, and no triangle: %+v", r)
	}
}
