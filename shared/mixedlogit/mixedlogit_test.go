package mixedlogit

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

var parameters = []Parameter{{0, 0}, {1, 1}, {1, 2}}

// plainChoice is the definition: each agent's probabilities, with the outside option's last.
func plainChoice(m Market, theta, delta []float64, i int) []float64 {
	p := append(slices.Clone(delta), 0)
	for j := range delta {
		for k, at := range parameters {
			p[j] += theta[k] * m.Characteristics[at.Characteristic][j] * m.Traits[at.Trait][i]
		}
	}
	total := floats.LogSumExp(p)
	for j := range p {
		p[j] = math.Exp(p[j] - total)
	}
	return p
}

func normals(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for k := range x {
		x[k] = random.NormFloat64()
	}
	return x
}

// randomMarket has weights that sum to about a half, of which one is negative.
func randomMarket(products, agents int, theta []float64, level float64) (Observed, []float64) {
	random := rand.New(rand.NewPCG(uint64(products), uint64(agents)))
	m := Observed{Shares: make([]float64, products), Market: Market{
		Characteristics: [][]float64{normals(random, products), normals(random, products)},
		Traits:          [][]float64{normals(random, agents), normals(random, agents), normals(random, agents)},
		Weights:         slices.Repeat([]float64{0.5 / float64(agents)}, agents),
	}}
	delta := normals(random, products)
	floats.AddConst(level, delta)
	if floats.Norm(theta, 1) < 3 {
		m.Weights[0] /= -5
	}
	for i, w := range m.Weights {
		floats.AddScaled(m.Shares, w, plainChoice(m.Market, theta, delta, i)[:products])
	}
	return m, delta
}

func TestInversionRecoversMeanUtilities(t *testing.T) {
	for _, c := range []struct {
		products, agents int
		theta            []float64
		level            float64
	}{
		{5, 40, []float64{1, 0.5, -0.3}, -2}, {60, 15, []float64{1, 0.5, -0.3}, -5},
		// The contraction alone would take tens of thousands of steps in these.
		{8, 200, []float64{1, 0.5, 0}, 6}, {12, 300, []float64{12, 8, 3}, -10},
	} {
		m, want := randomMarket(c.products, c.agents, c.theta, c.level)
		s := System{Markets: []Observed{m}, Parameters: parameters}
		if e, err := s.Evaluate(t.Context(), c.theta); err != nil || !floats.EqualApprox(e.Outcomes[0], want, 1e-7) {
			t.Errorf("%v: %v", c, err)
		}
	}
}

func TestSharesPastTheWeightsAreUndefined(t *testing.T) {
	m, _ := randomMarket(3, 10, []float64{1, 1, 1}, 0)
	m.Shares = []float64{0.3, 0.3, 0.3}
	if _, err := (&System{Markets: []Observed{m}, Parameters: parameters}).Evaluate(t.Context(), []float64{1, 1, 1}); !errors.Is(err, leastsquares.ErrUndefined) {
		t.Error(err)
	}
}

func TestMomentsAndTheirDerivativesMatchTheDefinitions(t *testing.T) {
	theta := []float64{1, 0.5, -0.3}
	s := System{Parameters: parameters, Targets: []float64{0.25}}
	var top, bottom float64
	for _, shape := range [][2]int{{5, 40}, {30, 12}} {
		m, delta := randomMarket(shape[0], shape[1], theta, -3)
		micro := Micro{Sum{m.Traits[2], m.Characteristics[0], 0}, Sum{slices.Repeat([]float64{2}, shape[1]), m.Shares, 1}}
		for i, w := range m.Weights {
			p := plainChoice(m.Market, theta, delta, i)
			top, bottom = top+w*m.Traits[2][i]*floats.Dot(p[:shape[0]], m.Characteristics[0]), bottom+2*w*(floats.Dot(p[:shape[0]], m.Shares)+p[shape[0]])
		}
		m.Micro = []Micro{micro}
		s.Markets = append(s.Markets, m)
	}
	at := func(k int, step float64) (values, slopes []float64) {
		moved := slices.Clone(theta)
		moved[k] += step
		e, err := s.Evaluate(t.Context(), moved)
		if err != nil {
			t.Fatal(err)
		}
		return slices.Concat(e.Further, e.Outcomes[0]), slices.Concat(e.FurtherSlopes[k], e.Slopes[k][0])
	}
	for k := range theta {
		values, slopes := at(k, 0)
		up, _ := at(k, 1e-5)
		down, _ := at(k, -1e-5)
		if floats.Scale(1/2e-5, floats.SubTo(up, up, down)); !floats.EqualApprox(slopes, up, 1e-7) || !(math.Abs(values[0]+0.25-top/bottom) <= 1e-12) {
			t.Errorf("parameter %d: %v\nwant %v, and %g for %g", k, slopes, up, values[0]+0.25, top/bottom)
		}
	}
}

func TestAChoicesDerivativesMatchFiniteDifferences(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	weights, sensitivity, mu := slices.Repeat([]float64{0.1}, 10), normals(random, 10), normals(random, 40)
	floats.AddConst(4, sensitivity)
	delta, v, x, y := normals(random, 4), []float64{-0.3, 0, 0.1, -0.5}, []float64{1, 0, -2, 0.5}, []float64{0, 3, 1, -1}
	at := func(step float64) (c *Choice, weighted []float64) {
		c, weighted = Choose(weights, sensitivity, mu, delta, floats.AddScaledTo(make([]float64, 4), v, step, x)), make([]float64, 4)
		c.Slope(weighted, y)
		return c, weighted
	}
	c, _ := at(0)
	up, upWeighted := at(1e-6)
	down, downWeighted := at(-1e-6)
	slope, curvature := make([]float64, 4), make([]float64, 4)
	c.Slope(slope, x)
	c.Curvature(curvature, y, x)
	for j := range 4 {
		byElement := 0.0
		for k := range 4 {
			byElement += c.Share[j] * c.LogSlope(j, k) * x[k]
		}
		if !(math.Abs(slope[j]-(up.Share[j]-down.Share[j])/2e-6)+math.Abs(curvature[j]-(upWeighted[j]-downWeighted[j])/2e-6)+math.Abs(byElement-slope[j]) <= 1e-7) {
			t.Errorf("product %d", j)
		}
	}
	// By Roy's identity, surplus rises by the shares.
	if got, want := (up.Surplus-down.Surplus)/2e-6, floats.Dot(c.Share, x); !(math.Abs(got-want) <= 1e-8) {
		t.Errorf("surplus rises by %g, want %g", got, want)
	}
}
