package beliefs

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
)

func paper(rival float64) Game { return Game{Low: 100, High: 300, Rival: rival, OpeningPrice: 900} }

func TestProfitIsThatOfEquationsA8ToA11(t *testing.T) {
	cdf, pdf := distuv.UnitNormal.CDF, distuv.UnitNormal.Prob
	for _, sigma := range []float64{1, 25, 100, 400, 5000} {
		for bid := 50.0; bid <= 900; bid += 50 {
			a8 := 1400 - 800*cdf(400/sigma) + (bid-700)*cdf((bid-500)/sigma) + 2*sigma*(pdf((bid-500)/sigma)-pdf(400/sigma))
			a10 := 1400 - 400*cdf(200/sigma) + (bid-1100)*cdf((bid-700)/sigma) + 2*sigma*(pdf((bid-700)/sigma)-pdf(200/sigma))
			if bid == 900 {
				a8, a10 = 800*cdf(400/sigma), 800*cdf(200/sigma)
			}
			for rival, want := range map[float64]float64{500: a8, 700: a10} {
				if got := paper(rival).Profit(bid, sigma); !(math.Abs(got-want) <= 1e-9) {
					t.Errorf("rival %g, σ %g, bid %g: got %g, want %g", rival, sigma, bid, got, want)
				}
			}
		}
	}
	for _, c := range [][3]float64{{500, 400, 600}, {500, 500, 500}, {500, 600, 500}, {500, 900, 800}, {700, 400, 1000}, {700, 700, 800}, {700, 900, 800}} {
		if got := paper(c[0]).Profit(c[1], 0); got != c[2] {
			t.Errorf("rival %g, bid %g: got %g, want %g", c[0], c[1], got, c[2])
		}
	}
}

func TestProfitIsTheMeanOverAuctionsWithTheRivalsBid(t *testing.T) {
	g, in := Game{Low: 40, High: 250, Rival: 380, OpeningPrice: 600}, oracle.Clique(3, 1)
	a := &clock.Auction{OpeningPrice: 600, Stations: []clock.Station{{Volume: 1}, {Volume: 1}, {Volume: 1}}}
	const n, sigma = 20_000, 300
	for _, bid := range []float64{20, 300, 599, 600} {
		mean := 0.0
		for k := range n {
			rival := max(0, g.Rival+sigma*distuv.UnitNormal.Quantile((float64(k)+0.5)/n))
			mean += oracle.Literal(a, []float64{10, rival, bid}, nil, in.Fits).Profit([]int{0, 2}, []float64{g.Low, 0, g.High}) / n
		}
		if got := g.Profit(bid, sigma); !(math.Abs(got-mean) <= 1000.0/n) { // One step of the sum may straddle a jump.
			t.Errorf("bid %g: got %g, want %g", bid, got, mean)
		}
	}
}

func TestNoBidOnAGridBeatsTheBest(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 400 {
		g := Game{High: 899 * random.Float64(), Rival: 1100 * random.Float64(), OpeningPrice: 900}
		g.Low = g.High * random.Float64()
		sigma := float64(min(1, random.IntN(8))) * math.Pow(10, 7*random.Float64()-3)
		best := g.Best(sigma)
		bid := best.Bid
		if best.JustBelow {
			bid -= 1e-10
		}
		if !(math.Abs(g.Profit(bid, sigma)-best.Profit) <= 1e-6) {
			t.Errorf("%+v, σ %g: %+v earns %g", g, sigma, best, g.Profit(bid, sigma))
		}
		for bid := 1.0; bid <= 900; bid++ {
			if !(g.Profit(bid, sigma) <= best.Profit+1e-9) {
				t.Fatalf("%+v, σ %g: %g beats %+v", g, sigma, bid, best)
			}
		}
	}
}

// Figures A5 and A6.
func TestALittleDoubtSinglesOutTheTruthAndALotNearWithholding(t *testing.T) {
	if b := paper(700).Best(1); b.JustBelow || !(math.Abs(b.Bid-(300+1.0/400)) <= 1e-6) { // High + σ²/(m − High).
		t.Errorf("%+v", b)
	}
	for _, b := range []Best{paper(700).Best(1000), paper(500).Best(1), paper(500).Best(200)} {
		if !b.JustBelow || b.Bid != 900 {
			t.Errorf("%+v", b)
		}
	}
}
