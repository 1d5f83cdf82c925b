package gmm_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/regression"
)

const n = 240

// sample has two endogenous regressors, four excluded instruments, and errors of uneven variance.
type sample struct {
	y        []float64
	equation gmm.Equation
	clusters []int
}

func newSample() sample {
	random, s := rand.New(rand.NewPCG(1, 2)), sample{}
	columns := make([]gmm.Column, 7)
	for k := range columns {
		columns[k] = gmm.Column{Name: []string{"p", "q", "x", "z1", "z2", "z3", "z4"}[k], Values: make([]float64, n)}
	}
	s.equation = gmm.Equation{Endogenous: columns[:2], Exogenous: columns[2:3], Excluded: columns[3:], Effects: regression.Effects{nil, nil}}
	for i := range n {
		var v [7]float64
		for k := range v {
			v[k] = random.NormFloat64()
		}
		a, b, e := i%5, random.IntN(4), random.NormFloat64()*(1+math.Abs(v[3]))
		v[0], v[1] = v[0]+v[3]+v[4]+e/2, v[1]+v[4]-v[5]+v[6]+float64(a)
		for k, x := range v {
			columns[k].Values[i] = x
		}
		s.y, s.clusters = append(s.y, v[2]-2*v[0]+v[1]+float64(a-b)+e), append(s.clusters, i/6)
		s.equation.Effects[0], s.equation.Effects[1] = append(s.equation.Effects[0], a), append(s.equation.Effects[1], b)
	}
	return s
}

func (s sample) problem() gmm.Problem {
	return gmm.Problem{Equations: []gmm.Equation{s.equation}, Evaluate: func(context.Context, []float64) (*gmm.Evaluation, error) {
		return &gmm.Evaluation{Outcomes: [][]float64{s.y}}, nil
	}}
}

func product(factors ...mat.Matrix) *mat.Dense {
	var m mat.Dense
	m.Product(factors...)
	return &m
}

func inverse(a mat.Matrix) *mat.Dense {
	var m mat.Dense
	if err := m.Inverse(a); err != nil {
		panic(err)
	}
	return &m
}

// unexplained returns y's residuals on x.
func unexplained(y, x mat.Matrix) *mat.Dense {
	m := product(x, inverse(product(x.T(), x)), x.T(), y)
	m.Sub(y, m)
	return m
}

// within returns columns less their fit on explicit dummies.
func (s sample) within(columns ...gmm.Column) *mat.Dense {
	dummies, m := mat.NewDense(n, 8, nil), mat.NewDense(n, len(columns), nil)
	for i := range n {
		if dummies.Set(i, s.equation.Effects[0][i], 1); s.equation.Effects[1][i] > 0 {
			dummies.Set(i, 4+s.equation.Effects[1][i], 1)
		}
	}
	for k, c := range columns {
		m.SetCol(k, c.Values)
	}
	return unexplained(m, dummies)
}

// spread returns the covariance of Zᵀe, from its definition.
func spread(z, e *mat.Dense, clusters []int, centred float64) *mat.Dense {
	_, width := z.Dims()
	sums, means := mat.NewDense(n, width, nil), product(z.T(), e)
	for i := range n {
		group := i
		if clusters != nil {
			group = clusters[i]
		}
		for k := range width {
			sums.Set(group, k, sums.At(group, k)+z.At(i, k)*e.At(i, 0)-centred*means.At(k, 0)/n)
		}
	}
	return product(sums.T(), sums)
}

func near(t *testing.T, what string, got, want float64) {
	t.Helper()
	if !(math.Abs(got-want) <= 1e-8*(1+math.Abs(want))) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func TestLinearEstimatesMatchTheTextbookFormulas(t *testing.T) {
	s := newSample()
	y, x := s.within(gmm.Column{Values: s.y}), s.within(slices.Concat(s.equation.Endogenous, s.equation.Exogenous)...)
	z := s.within(slices.Concat(s.equation.Exogenous, s.equation.Excluded)...)
	for _, clusters := range [][]int{nil, s.clusters} {
		weights, g := inverse(product(z.T(), z)), product(z.T(), x)
		for _, twoStep := range []bool{false, true} {
			p := s.problem()
			p.Clusters, p.TwoStep = clusters, twoStep
			r, err := p.Estimate(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			bread := product(inverse(product(g.T(), weights, g)), g.T(), weights)
			beta := product(bread, z.T(), y)
			e := product(x, beta)
			e.Sub(y, e)
			covariance := product(bread, spread(z, e, clusters, 1), bread.T())
			for k, estimate := range r.Parameters {
				near(t, estimate.Name, estimate.Value, beta.At(k, 0))
				near(t, "its error", estimate.StandardError, math.Sqrt(covariance.At(k, k)))
			}
			near(t, "the objective", r.Objective, product(e.T(), z, weights, z.T(), e).At(0, 0))
			weights = inverse(spread(z, e, clusters, 1))
			// After one step, J is the objective that a second would reach.
			if p.TwoStep = true; !twoStep {
				second, _ := p.Estimate(t.Context())
				near(t, "J", r.Overidentification, second.Objective)
			}
		}
	}
}

func TestFirstStagesMatchTheirRegressions(t *testing.T) {
	s := newSample()
	r, _ := s.problem().Estimate(t.Context())
	stages, err := r.FirstStages(t.Context(), 0)
	if err != nil || len(stages) != 2 {
		t.Fatal(stages, err)
	}
	included, z := s.within(s.equation.Exogenous...), s.within(slices.Concat(s.equation.Exogenous, s.equation.Excluded)...)
	f := func(y mat.Matrix, restrictions float64) float64 {
		short, long := math.Pow(mat.Norm(unexplained(y, included), 2), 2), math.Pow(mat.Norm(unexplained(y, z), 2), 2)
		return (short - long) / restrictions / (long / (n - 5 - 8))
	}
	for k, stage := range stages {
		own, other := s.within(s.equation.Endogenous[k]), s.within(s.equation.Endogenous[1-k], s.equation.Exogenous[0])
		near(t, "F", stage.F, f(own, 4))

		excluded := unexplained(s.within(s.equation.Excluded...), included)
		sums := product(excluded.T(), own)
		near(t, "the robust F", stage.RobustF, product(sums.T(), inverse(spread(excluded, unexplained(own, z), nil, 0)), sums).At(0, 0)/4)

		fitted := product(z, inverse(product(z.T(), z)), z.T(), other)
		rest := product(other, inverse(product(fitted.T(), fitted)), fitted.T(), own)
		rest.Sub(own, rest)
		near(t, "the conditional F", stage.ConditionalF, f(rest, 3))
	}
}

// Writing q's coefficient as θ³ must change nothing but its units.
func TestANonlinearParameterAgreesWithItsLinearForm(t *testing.T) {
	s := newSample()
	p := s.problem()
	p.TwoStep = true
	linear, _ := p.Estimate(t.Context())
	q := s.equation.Endogenous[1].Values
	p.Equations[0].Endogenous, p.Nonlinear, p.Starts, p.MaxIterations = s.equation.Endogenous[:1], []string{"root"}, [][]float64{{-9}, {3}}, 100
	p.Evaluate = func(_ context.Context, theta []float64) (*gmm.Evaluation, error) {
		if theta[0] < 0 {
			return nil, fmt.Errorf("it is negative, and so %w", leastsquares.ErrUndefined)
		}
		return &gmm.Evaluation{
			Outcomes: [][]float64{floats.AddScaledTo(make([]float64, n), s.y, -theta[0]*theta[0]*theta[0], q)},
			Slopes:   [][][]float64{{floats.ScaleTo(make([]float64, n), -3*theta[0]*theta[0], q)}},
		}, nil
	}
	r, err := p.Estimate(t.Context())
	if err != nil || !r.Converged || r.Runs[0].Failure == nil {
		t.Fatal(r, err)
	}
	root, want := r.Parameters[0], linear.Parameters[1]
	if !floats.EqualApprox([]float64{root.Value * root.Value * root.Value, 3 * root.Value * root.Value * root.StandardError, r.Objective}, []float64{want.Value, want.StandardError, linear.Objective}, 1e-6) {
		t.Error(root, want)
	}

	p.MaxIterations = 1
	if r, _ = p.Estimate(t.Context()); r.Converged {
		t.Error("one step counts as convergence")
	}
	p.Starts = p.Starts[:1]
	if _, err := p.Estimate(t.Context()); !errors.Is(err, leastsquares.ErrUndefined) {
		t.Errorf("an undefined start gives %v", err)
	}
}

func TestFlawsNameTheirColumns(t *testing.T) {
	for want, edit := range map[string]func(e *gmm.Equation){
		"the instrument sum is collinear with z1, z3": func(e *gmm.Equation) {
			e.Excluded = append(e.Excluded, gmm.Column{Name: "sum", Values: floats.AddTo(make([]float64, n), e.Excluded[0].Values, e.Excluded[2].Values)})
		},
		"for each of p, q, and there are 1 (z1)": func(e *gmm.Equation) { e.Excluded = e.Excluded[:1] },
		"the regressor p is absorbed by the fixed effects": func(e *gmm.Equation) {
			for i := range n {
				e.Endogenous[0].Values[i] = float64(e.Effects[0][i] + 7*e.Effects[1][i])
			}
		},
		"the regressor q is collinear with x": func(e *gmm.Equation) { floats.ScaleTo(e.Endogenous[1].Values, 1e6, e.Exogenous[0].Values) },
	} {
		s := newSample()
		edit(&s.equation)
		_, err := s.problem().Estimate(t.Context())
		if flaw, is := errors.AsType[*gmm.Flaw](err); !is || !strings.Contains(flaw.Message, want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
