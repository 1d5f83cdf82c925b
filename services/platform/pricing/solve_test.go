package pricing

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/oracle"
)

func TestPricesAfterAMergerAreStationary(t *testing.T) {
	connected := 0
	for name, s := range oracle.Markets(6, 6) {
		before := calibrated(t, s, crossHeld)
		// Prices drawn at random may be a saddle, which a merger need not continue.
		start, err := before.Solve(t.Context(), Settings{})
		if err != nil {
			t.Fatal(err)
		}
		after := Game{
			Demand: s.Model, Cost: oracle.Shift(before.Cost, 0, -0.1), Fixed: map[int]float64{3: 2.2},
			Ownership: Ownership{Firm: []int{0, 0, 0, 1, 1, 0}, Weights: []Weight{{1, 0, 0.2}}},
		}
		c, err := after.Continue(t.Context(), start.State, before.Ownership, before.Cost, Settings{})
		if err != nil || c.Connected != (c.Reached == 1) || !c.Converged && len(c.Others) == 0 {
			t.Fatalf("%s: %+v, %v", name, c, err)
		}
		if c.Connected {
			connected++
		} else if !c.Converged {
			c.Point = c.Others[0]
		}
		requireStationary(t, name, after, c.State)
	}
	if connected < 4 {
		t.Errorf("only %d markets could be followed", connected)
	}
}

func TestSolveFindsTheRootThatTheCostsCameFromAndPrefersAMaximum(t *testing.T) {
	saddles := 0
	for name, s := range oracle.Markets(6, 7) {
		g := calibrated(t, s, Ownership{Firm: crossHeld.Firm})
		r, err := g.Solve(t.Context(), Settings{})
		if err != nil || !r.Converged || g.faults(r.State, Settings{}) > 0 {
			t.Fatalf("%s: %+v, %v", name, r, err)
		}
		requireStationary(t, name, g, r.State)
		candidates := []Point{r.Point}
		if g.faults(s, Settings{}) > 0 {
			saddles, candidates = saddles+1, r.Others
		}
		if !slices.ContainsFunc(candidates, func(p Point) bool { return floats.EqualApprox(p.State.Price, s.Price, 1e-8) }) {
			t.Errorf("%s: the prices %v were not found", name, s.Price)
		}
	}
	if saddles == 0 {
		t.Error("no market tests the preference")
	}
}

// randomOneSided draws a market that may be nearly covered, strongly nested and cross-held.
func randomOneSided(t *testing.T, random *rand.Rand) (*demand.State, Ownership) {
	n := 2 + random.IntN(20)
	l := &demand.Logit{PriceCoefficient: -math.Exp(2 * random.NormFloat64()), NestingParameter: []float64{0, 0.5, 0.9, 0.98}[random.IntN(4)]}
	price, share, owners := make([]float64, n), make([]float64, n), Ownership{}
	for j := range n {
		price[j], share[j] = (1+random.Float64())/-l.PriceCoefficient, math.Exp(1.5*random.NormFloat64())
		l.Nest, owners.Firm = append(l.Nest, random.IntN(3)), append(owners.Firm, random.IntN(4))
	}
	floats.Scale([]float64{0.01, 0.5, 0.9, 0.999}[random.IntN(4)]/floats.Sum(share), share)
	if random.IntN(2) == 0 {
		owners.Weights = []Weight{{0, 2, random.Float64()}, {2, 0, random.Float64()}, {3, 2, random.Float64()}}
	}
	s, err := demand.Invert(t.Context(), []demand.Side{{Size: 1, Logit: l}}, price, share)
	if err != nil {
		t.Fatal(err)
	}
	return s, owners
}

func TestTheLinearTimeSolverAgreesWithTheDenseEquations(t *testing.T) {
	random := rand.New(rand.NewPCG(8, 8))
	for k := range 300 {
		s, owners := randomOneSided(t, random)
		cost, err := RecoverCosts(t.Context(), s.DirectSlopes(), owners, nil)
		if err != nil {
			t.Fatal(k, err)
		}
		before := Game{Demand: s.Model, Ownership: owners, Cost: cost}
		after := before
		after.Ownership.Firm = slices.Clone(owners.Firm)
		for j, f := range owners.Firm {
			if f == 1 {
				after.Ownership.Firm[j] = 0
			}
		}
		c, err := after.Continue(t.Context(), s, owners, cost, Settings{})
		if err != nil || !c.Converged || !c.Connected {
			t.Errorf("market %d: %+v, %v", k, c, err)
			continue
		}
		for _, at := range []struct {
			game  Game
			state *demand.State
		}{{before, s}, {after, c.State}} {
			f := make([]float64, len(cost))
			newEquations(at.game).add(f, nil, at.state.DirectSlopes(), 1)
			near(t, fmt.Sprint("market ", k, ": dense residual"), floats.Norm(f, math.Inf(1)), 0, 1e-9)
		}
	}
}

func TestALogitMonopolistsMarkupIsLambertW(t *testing.T) {
	// μ = 1 + W(exp(δ + β·c − 1)), and W(e) = 1.
	g := Game{
		Demand:    demand.Model{Sides: []demand.Side{{Size: 1, Logit: &demand.Logit{PriceCoefficient: -0.5}}}, Quality: []float64{3.5}},
		Ownership: Ownership{Firm: []int{0}}, Cost: []float64{3},
	}
	r, err := g.Solve(t.Context(), Settings{})
	if err != nil {
		t.Fatal(err)
	}
	near(t, "price", r.State.Price[0], 3+2/0.5, 1e-10)
}

// appendixGame draws a market of the paper's appendix I with two single-homing sides.
func appendixGame(random *rand.Rand) Game {
	g := Game{Ownership: Ownership{Firm: []int{0, 1, 2, 3, 4}}}
	sorted := func(top float64) []float64 {
		x := make([]float64, 5)
		for j := range x {
			x[j] = top * random.Float64()
		}
		slices.Sort(x)
		return x
	}
	for _, size := range []float64{10, 1} {
		g.Demand.Sides = append(g.Demand.Sides, demand.Side{Size: size, Logit: &demand.Logit{PriceCoefficient: -2, NetworkCoefficient: 1}})
		for _, mean := range sorted(2) {
			g.Demand.Quality = append(g.Demand.Quality, mean+0.1*random.NormFloat64())
		}
		g.Cost = append(g.Cost, sorted(1)...)
	}
	return g
}

func TestSingleHomingMeansAreThoseOfTable8(t *testing.T) {
	const ours, theirs = 400, 100
	paper := []float64{
		0.732, 0.891, 1.059, 1.225, 1.401, 0.052, 0.207, 0.353, 0.495, 0.689, // prices of groups A and B
		0.133, 0.132, 0.133, 0.138, 0.134, 0.175, 0.172, 0.179, 0.187, 0.177, // their shares
	}
	random, draws := rand.New(rand.NewPCG(9, 9)), make([][]float64, len(paper))
	for range ours {
		r, err := appendixGame(random).Solve(t.Context(), Settings{Starts: 1})
		if err != nil || !r.Converged {
			t.Fatalf("%+v, %v", r, err)
		}
		for k, x := range slices.Concat(r.State.Price, r.State.Share) {
			draws[k] = append(draws[k], x)
		}
	}
	for k, want := range paper {
		mean, deviation := stat.MeanStdDev(draws[k], nil)
		standardError := deviation * math.Sqrt(1.0/ours+1.0/theirs)
		if !(math.Abs(mean-want) <= 3*standardError) {
			t.Errorf("figure %d: %.3f, the paper %.3f, standard error %.3f", k, mean, want, standardError)
		}
	}
}

func TestAFirmAtItsLesserPeakIsADeviator(t *testing.T) {
	// A draw from appendix I with two roots at which every firm is at a local maximum.
	g := Game{
		Demand: demand.Model{
			Sides: []demand.Side{
				{Size: 10, Logit: &demand.Logit{PriceCoefficient: -2, NetworkCoefficient: 1}},
				{Size: 1, Multihoming: &demand.Multihoming{Mu: 1, Sigma: 1}},
			},
			Quality: []float64{0.32, 0.15, 0.41, 1.31, 1.78, 0.05, 1.01, 1.24, 1.63, 1.76},
		},
		Ownership: Ownership{Firm: []int{0, 1, 2, 3, 4}},
		Cost:      []float64{0.17, 0.57, 0.75, 0.83, 0.84, 0.04, 0.17, 0.80, 0.85, 1.00},
	}
	r, err := g.Solve(t.Context(), Settings{})
	if err != nil || len(r.Deviators) > 0 || len(r.Others) == 0 {
		t.Fatalf("%+v, %v", r, err)
	}
	if firms, err := g.deviators(t.Context(), r.Others[0].State, nil, Settings{}.withDefaults()); err != nil || !slices.Equal(firms, []int{2}) {
		t.Errorf("deviators %v, %v", firms, err)
	}
}

func TestTooFewIterationsAreNotConvergence(t *testing.T) {
	for name, s := range oracle.Markets(6, 10) {
		before := calibrated(t, s, crossHeld)
		after := before
		after.Ownership = Ownership{Firm: make([]int, 6)}
		c, err := after.Continue(t.Context(), s, before.Ownership, before.Cost, Settings{MaxIterations: 1})
		if err != nil || c.Converged || c.Connected || c.Residual != after.check(c.State, Settings{}).Residual {
			t.Errorf("%s: %+v, %v", name, c, err)
		}
	}
}

func TestSolversStopWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for name, s := range oracle.Markets(6, 11) {
		if _, err := calibrated(t, s, crossHeld).Solve(ctx, Settings{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s: got %v", name, err)
		}
	}
}
