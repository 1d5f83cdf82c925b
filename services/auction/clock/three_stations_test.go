package clock_test

import (
	"math"
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// sale is a station's chance of being sold and its expected payout, in sixths, over the six ways to break ties.
type sale struct{ chance, payout float64 }

// threeStations remembers the auctions with room for one station on the air.
type threeStations struct {
	t       *testing.T
	checker repack.Checker
	sales   map[[3]float64][3]sale
}

func (g threeStations) profit(bids, values [3]float64, stations []int) float64 {
	sales, known := g.sales[bids]
	if !known {
		orders := [][3]uint64{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}}
		if bids[0] != bids[1] && bids[0] != bids[2] && bids[1] != bids[2] {
			orders = orders[:1]
		}
		for _, p := range orders {
			a := clock.Auction{Checker: g.checker, OpeningPrice: 900, Stations: []clock.Station{{Volume: 1, Priority: p[0]}, {Volume: 1, Priority: p[1]}, {Volume: 1, Priority: p[2]}}}
			for s, r := range run(g.t, &a, bids[:]).Stations {
				if weight := float64(6 / len(orders)); r.Sold() {
					sales[s] = sale{sales[s].chance + weight, sales[s].payout + weight*r.Payout}
				}
			}
		}
		g.sales[bids] = sales
	}
	profit := 0.0
	for _, s := range stations {
		profit += sales[s].payout - sales[s].chance*values[s]
	}
	return profit
}

// best returns the most that an owner can earn by changing the bids of some of its stations.
func (g threeStations) best(bids, values [3]float64, stations, changing []int) float64 {
	if len(changing) == 0 {
		return g.profit(bids, values, stations)
	}
	best := math.Inf(-1)
	for bids[changing[0]] = 0; bids[changing[0]] <= 950; bids[changing[0]] += 50 {
		best = max(best, g.best(bids, values, stations, changing[1:]))
	}
	return best
}

func TestTheThreeStationEquilibriaAreThoseOfTheAppendix(t *testing.T) {
	g := threeStations{t, repack.Checker{Graph: oracle.Clique(3, 1).Graph()}.Cached(), map[[3]float64][3]sale{}}
	joint, apart := [][]int{{0, 2}, {1}}, [][]int{{0}, {1}, {2}}
	for _, c := range []struct {
		tables string
		rival  float64
		owners [][]int
		holds  func(b1, b2, b3 float64) bool
	}{
		{"A4 to A6", 500, joint, func(b1, b2, b3 float64) bool {
			return b2 <= 600 && b1 < 900 && b3 >= 900 || b2 >= 600 && max(b1, b3) <= 500
		}},
		{"A7 to A13", 500, apart, func(b1, b2, b3 float64) bool {
			return b1 >= 500 && max(b2, b3) <= 100 || max(b1, b2) <= 300 && b3 >= 500 || max(b1, b3) < b2 && 300 <= b2 && b2 <= 500 ||
				max(b1, b3) <= 500 && b2 > 500 || min(b1, b2, b3) >= 900
		}},
		{"A14 to A17", 700, joint, func(b1, b2, b3 float64) bool {
			return b1 < 900 && b2 <= 600 && b3 >= 900 || max(b1, b3) <= 700 && b2 > 700 || max(b1, b3) < b2 && 600 <= b2 && b2 <= 700
		}},
	} {
		values := [3]float64{100, c.rival, 300}
		for n := range 20 * 20 * 20 {
			bids, stable := [3]float64{float64(n % 20 * 50), float64(n / 20 % 20 * 50), float64(n / 400 * 50)}, true
			for k := len(c.owners) - 1; stable && k >= 0; k-- {
				gain := g.best(bids, values, c.owners[k], c.owners[k]) - g.profit(bids, values, c.owners[k])
				if math.IsNaN(gain) {
					t.Fatalf("Tables %s: at the bids %v a profit is NaN", c.tables, bids)
				}
				stable = gain <= 0
			}
			if stable != c.holds(bids[0], bids[1], bids[2]) {
				t.Errorf("Tables %s: bids %v are an equilibrium: %v", c.tables, bids, stable)
			}
		}
	}
}
