package efficient

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize/convex/lp"

	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// leastLoss tries every set of stations that fits, from one station on.
func leastLoss(in *oracle.Instance, p Problem, onAir []int, from int) float64 {
	if from == len(p.Values) {
		return 0
	}
	least := math.Inf(1)
	if !p.AlwaysOnAir.Has(from) {
		least = p.Values[from] + leastLoss(in, p, onAir, from+1)
	}
	if with := append(slices.Clip(onAir), from); in.Fits(with) {
		least = min(least, leastLoss(in, p, with, from+1))
	}
	return least
}

func TestTheOutcomeAgreesWithBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 80 {
		in := oracle.Random(random, 11, 2+trial%3)
		a, values := in.Auction(random)
		for s := 0; trial%4 == 0 && s < len(values); s++ { // Ties and zeros.
			values[s] = float64(random.IntN(3))
		}
		g, start := a.Checker.Graph, make(repack.Plan, len(values))
		p := Problem{Checker: a.Checker.Cached(), Values: values, AlwaysOnAir: g.NewSet()}
		if trial%5 == 0 && g.Place(start, 3, 0) {
			p.AlwaysOnAir.Add(3)
		}
		want := leastLoss(in, p, nil, 0)
		for _, budget := range []time.Duration{0, 300 * time.Microsecond, time.Hour} {
			r, err := p.Solve(t.Context(), start, budget)
			if err != nil || !in.Valid(r.Plan) || r.Loss != p.Loss(r.Plan) || !(r.Bound <= want+1e-9) || !(r.Loss >= want-1e-9) ||
				r.Proved && !(r.Loss <= want+1e-9) || budget == time.Hour && !r.Proved || p.AlwaysOnAir.Has(3) && r.Plan[3] == 0 {
				t.Fatalf("trial %d in %v: %+v, %v; want %g", trial, budget, r, err, want)
			}
		}
	}
}

func TestTheRelaxationAgreesWithGonumsSimplex(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 2))
	const n, m = 8, 10
	for trial := range 50 {
		// The variables are y, the slack of y ≤ 1, and the surplus of each cut.
		cost, a, b := make([]float64, 2*n+m), mat.NewDense(n+m, 2*n+m, nil), make([]float64, n+m)
		for s := range n {
			cost[s], b[s] = 1+9*random.Float64(), 1
			a.Set(s, s, 1)
			a.Set(s, n+s, 1)
		}
		r := newRelaxation(cost[:n])
		for k := range m {
			stations := random.Perm(n)[:3+random.IntN(3)]
			b[n+k] = float64(1 + random.IntN(2))
			for _, s := range stations {
				a.Set(n+k, s, 1)
			}
			a.Set(n+k, 2*n+k, -1)
			r.addCut(stations, int(b[n+k]))
			r.solve(context.Background())
		}
		want, _, err := lp.Simplex(cost, a, b, 1e-10, nil)
		if got := r.bound(); err != nil || !(math.Abs(got-want) <= 1e-8*want) {
			t.Errorf("trial %d: got %g, want %g; %v", trial, got, want, err)
		}
	}
}

func TestTheProgramIsEquationA12(t *testing.T) {
	g := oracle.Clique(2, 2).Graph()
	got := Problem{Checker: repack.Checker{Graph: g}, Values: []float64{2.5, math.NaN()}, AlwaysOnAir: g.NewSet(1)}.LP([]string{"a\nEnd", "b"})
	const want = `\ station 1 is "a\nEnd" \ station 2 is "b" Minimize value_sold: + 2.5 sold_1 + 0 sold_2 Subject To ` +
		`one_1: sold_1 + on_1_14 + on_1_15 = 1 always_2: sold_2 = 0 one_2: sold_2 + on_2_14 + on_2_15 = 1 ` +
		`on_1_14 + on_2_14 <= 1 on_1_15 + on_2_15 <= 1 Binary sold_1 on_1_14 on_1_15 sold_2 on_2_14 on_2_15 End`
	if strings.Join(strings.Fields(string(got)), " ") != want {
		t.Errorf("%s", got)
	}
}
