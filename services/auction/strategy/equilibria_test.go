package strategy

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
)

func (p Profile) key() string {
	return fmt.Sprint(slices.Sorted(slices.Values(p.Withheld)), slices.Sorted(slices.Values(p.Underbid)))
}

func TestProfileCountsAreThePapers(t *testing.T) {
	for _, c := range []struct {
		sizes        []int
		underbidding bool
		want         int
	}{
		{[]int{2, 2, 2, 3, 1}, false, 189}, {[]int{2, 2, 2, 3, 1}, true, 8575}, // Appendix G.2.
		{[]int{2, 2, 2, 2, 2, 2}, false, 729}, {[]int{2, 2, 2, 2, 2, 3}, false, 1701}, // Appendix H.
	} {
		g, n := Game{Underbidding: c.underbidding}, 0
		for _, size := range c.sizes {
			g.Owners, n = append(g.Owners, []int{n, n + 1, n + 2}[:size]), n+size
		}
		var values []float64
		g.Auction, values = oracle.Clique(n, n).Auction(rand.New(rand.NewPCG(1, 1)))
		if s, err := g.Enumerate(t.Context(), values); err != nil || g.Profiles() != float64(c.want) || s.Auctions != c.want {
			t.Errorf("%v: %g profiles, want %d; %v", c.sizes, g.Profiles(), c.want, err)
		}
	}
}

// allowed lists an owner's strategies by trying all 3ⁿ against the rules.
func allowed(g *Game, stations []int) (list []Profile) {
	all := []Profile{{}}
	for _, s := range stations {
		for _, p := range all {
			all = append(all, Profile{append(slices.Clip(p.Withheld), s), p.Underbid}, Profile{p.Withheld, append(slices.Clip(p.Underbid), s)})
		}
	}
	for _, p := range all {
		ok := len(p.Withheld) < len(stations) && len(p.Underbid) < len(stations) && (g.Underbidding || p.Underbid == nil)
		for _, s := range p.Withheld {
			for _, other := range stations {
				gap := g.Auction.Stations[other].Volume - g.Auction.Stations[s].Volume
				ok = ok && (slices.Contains(p.Withheld, other) || (g.Order != HighestVolumeFirst || gap <= 0) && (g.Order != LowestVolumeFirst || gap >= 0))
			}
		}
		if ok {
			list = append(list, p)
		}
	}
	return list
}

// bruteForce returns the ending of each equilibrium between the first two owners.
func bruteForce(g *Game, in *oracle.Instance, values []float64) map[string]oracle.Ending {
	var naive *oracle.Ending
	if g.Limited {
		naive = new(oracle.Literal(&g.Auction, g.Auction.Truthful(values), nil, in.Fits))
	}
	join := func(p, q Profile) Profile {
		return Profile{slices.Concat(p.Withheld, q.Withheld), slices.Concat(p.Underbid, q.Underbid)}
	}
	play := func(p Profile) oracle.Ending {
		bids := g.Auction.Truthful(values)
		for _, s := range p.Withheld {
			bids[s] = 900
		}
		for _, s := range p.Underbid {
			bids[s] = 0
		}
		return oracle.Literal(&g.Auction, bids, naive, in.Fits)
	}
	found, ones, twos := map[string]oracle.Ending{}, allowed(g, g.Owners[0]), allowed(g, g.Owners[1])
	for _, p := range ones {
		for _, q := range twos {
			end := play(join(p, q))
			if !slices.ContainsFunc(twos, func(d Profile) bool {
				return !(play(join(p, d)).Profit(g.Owners[1], values) <= end.Profit(g.Owners[1], values))
			}) &&
				!slices.ContainsFunc(ones, func(d Profile) bool {
					return !(play(join(d, q)).Profit(g.Owners[0], values) <= end.Profit(g.Owners[0], values))
				}) {
				found[join(p, q).key()] = end
			}
		}
	}
	return found
}

func TestEquilibriaAgreeWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	var several, searched int
	for trial := range 90 {
		in := oracle.Random(random, 9, 2+random.IntN(3))
		g := &Game{Owners: [][]int{{0, 1, 2}, {3, 4}, {5}}, Underbidding: trial%5 == 0, Order: Order(trial % 3), Limited: trial%2 == 0}
		var values []float64
		g.Auction, values = in.Auction(random)
		g.Auction.Checker = g.Auction.Checker.Cached()
		for s := 6; s < 9; s++ {
			g.Auction.Stations[s].Outside = true
		}
		want := bruteForce(g, in, values)
		if n := len(allowed(g, g.Owners[0])) * len(allowed(g, g.Owners[1])); g.Profiles() != float64(n) {
			t.Fatalf("trial %d: %g profiles, want %d", trial, g.Profiles(), n)
		}
		check := func(s *Solution, err error) (keys []string) {
			if err != nil {
				t.Fatal(err)
			}
			outcomes := map[string]bool{}
			for _, group := range s.Groups {
				outcomes[fmt.Sprint(*group.Outcome)] = true
				for _, p := range group.Equilibria {
					end, found := want[p.key()]
					for k, stations := range g.Owners {
						found = found && group.Profits[k] == end.Profit(stations, values)
					}
					if keys = append(keys, p.key()); !found || group.Failed != end.Failed {
						t.Fatalf("trial %d: %v earns %v; brute force has %+v", trial, p, group.Profits, end)
					}
				}
			}
			if len(outcomes) != len(s.Groups) {
				t.Fatalf("trial %d: two groups have one outcome", trial)
			}
			several += max(0, len(s.Groups)-1)
			return keys
		}
		if got := check(g.Enumerate(t.Context(), values)); !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(maps.Keys(want))) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, slices.Sorted(maps.Keys(want)))
		}
		searched += min(1, len(check(g.Search(t.Context(), values, 3, 1))))
	}
	if several < 10 || searched < 80 {
		t.Errorf("%d further payout-unique equilibria, and the search succeeded %d times", several, searched)
	}
}

func TestWithholdingPaysOnlyAgainstTheCheaperRival(t *testing.T) {
	g := Game{Owners: [][]int{{0, 2}, {1}}}
	g.Auction, _ = oracle.Clique(3, 1).Auction(rand.New(rand.NewPCG(3, 3)))
	g.Auction.Stations = []clock.Station{{Volume: 1}, {Volume: 1}, {Volume: 1}}
	for rival, want := range map[float64]string{500: "[{[2] []}] [{0 900} {1 900}]", 700: "[{[] []}] [{0 700} {2 700}]"} {
		s, err := g.Enumerate(t.Context(), []float64{100, rival, 300})
		if err != nil || len(s.Groups) != 1 || fmt.Sprint(s.Groups[0].Equilibria, s.Groups[0].Sales) != want {
			t.Errorf("%g: %+v, %v", rival, s, err)
		}
	}
}

func TestRoundingIsNoGain(t *testing.T) {
	in := oracle.Clique(2, 1)
	in.Domains = append(in.Domains, []int{14})
	g := Game{Owners: [][]int{{0, 2}, {1}}, Listed: 1}
	g.Auction, _ = in.Auction(rand.New(rand.NewPCG(4, 4)))
	g.Auction.Stations = []clock.Station{{Volume: 11, Priority: 1}, {Volume: 11}, {Volume: 1}}
	for _, value := range []float64{100, 110} { // Station 0 is frozen at its own score, and 11·(100/11) is above 100.
		s, err := g.Enumerate(t.Context(), []float64{value, value, 5})
		if err != nil || len(s.Groups) != 2 || s.Groups[0].Count != 2 || len(s.Groups[0].Equilibria) != 1 || s.Groups[1].Count != 1 {
			t.Errorf("%g: %+v, %v", value, s, err)
		}
	}
}
