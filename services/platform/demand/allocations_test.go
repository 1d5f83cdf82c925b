package demand_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

func singleHoming(alpha float64, quality ...float64) demand.Model {
	side := demand.Side{Size: 1, Logit: &demand.Logit{PriceCoefficient: -1, NetworkCoefficient: alpha}}
	return demand.Model{Sides: []demand.Side{side, side}, Quality: quality}
}

func list(t *testing.T, m demand.Model, price []float64) []demand.Allocation {
	t.Helper()
	found, _, err := m.Allocations(t.Context(), price, demand.Search{Starts: 100})
	if err != nil {
		t.Fatal(err)
	}
	orientation := 0
	for _, a := range found {
		orientation += a.Orientation
		if got := oracle.Demand(m, price, a.State.Share); !floats.EqualApprox(got, a.State.Share, 1e-9) {
			t.Errorf("%v is no allocation: demand is %v", a.State.Share, got)
		}
	}
	if orientation != 1 {
		t.Errorf("the orientations of %d allocations sum to %d", len(found), orientation)
	}
	return found
}

// crossings counts the allocations of one product by scanning the first side's share.
func crossings(m demand.Model, price []float64) int {
	const points = 20000
	count, above := 0, true
	for k := 1; k <= points; k++ {
		share := []float64{float64(k) / points, 0}
		share[1] = oracle.Demand(m, price, share)[1]
		if now := oracle.Demand(m, price, share)[0] > share[0]; now != above {
			count, above = count+1, now
		}
	}
	return count
}

func TestOnePlatformHasAsManyAllocationsAsAScanFinds(t *testing.T) {
	random, several := rand.New(rand.NewPCG(7, 7)), 0
	for k := range 24 {
		alpha := 2 + 8*random.Float64()
		m := singleHoming(alpha, 1-alpha/2+random.NormFloat64()/2, 1-alpha/2+random.NormFloat64()/2)
		if k%2 == 1 {
			m.Sides[1], m.Quality[1] = demand.Side{Size: 1, Multihoming: &demand.Multihoming{Sigma: 0.5}}, 1.5+random.Float64()
		}
		price := []float64{1, 1}
		got, want := len(list(t, m, price)), crossings(m, price)
		if got != want || m.AlwaysUnique() && got > 1 {
			t.Errorf("market %d: found %d, the scan %d, guaranteed unique %v", k, got, want, m.AlwaysUnique())
		}
		if got > 1 {
			several++
		}
	}
	if several < 8 {
		t.Errorf("only %d markets have several allocations", several)
	}
}

// Any non-empty set of three equal platforms can lead, which makes seven allocations. Only those
// with one leader are stable.
func TestThreeEqualPlatformsTipInSevenWays(t *testing.T) {
	found := list(t, singleHoming(6, slices.Repeat([]float64{3}, 6)...), slices.Repeat([]float64{1}, 6))
	stable := 0
	for _, a := range found {
		feedback, err := a.State.Feedback()
		if err != nil {
			t.Fatal(err)
		}
		if feedback.SpectralRadius < 1 {
			stable++
		} else if !(feedback.GaleNikaidoNorm >= 1) {
			t.Errorf("the Gale–Nikaido condition holds at the unstable %v", a.State.Share)
		}
	}
	if len(found) != 7 || stable != 3 {
		t.Errorf("found %d allocations, %d of them stable", len(found), stable)
	}

	// The second platform has the lowest costs, so the industry earns most when it leads.
	demand.RankByProfit(found, []float64{0.5, 0.1, 0.5, 0.5, 0.1, 0.5})
	if share := found[0].State.Share; !(share[1] >= 0.9) {
		t.Errorf("the rule selects %v", share)
	}
}

// Two equal platforms with no outside option tip once α exceeds 2, so the bound is tight.
func TestTheUniquenessBoundIsTightForTwoEqualPlatforms(t *testing.T) {
	for alpha, want := range map[float64]int{1.95: 1, 2.05: 3} {
		m := singleHoming(alpha, 20, 20, 20, 20)
		if got := len(list(t, m, make([]float64, 4))); got != want || m.AlwaysUnique() != (want == 1) {
			t.Errorf("α = %g: %d allocations, guaranteed unique %v", alpha, got, m.AlwaysUnique())
		}
	}
}

func TestAllocationsRecoverAnObservedMarket(t *testing.T) {
	for name, s := range oracle.Markets(5, 8) {
		found := list(t, s.Model, s.Price)
		if !s.Model.AlwaysUnique() || len(found) != 1 || !(found[0].State.Distance(s) <= 1e-8) {
			t.Errorf("%s: found %d allocations", name, len(found))
		}
	}
}

func TestAllocationsStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	_, _, err := singleHoming(6, 1, 1).Allocations(ctx, []float64{1, 1}, demand.Search{Starts: 100})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
