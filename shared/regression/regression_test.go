package regression

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/mat"
)

func randomProblem() Problem {
	random := rand.New(rand.NewPCG(1, 2))
	p := Problem{Regressors: make([][]float64, 2)}
	for row := range 60 {
		group := row * row % 7 // Four groups of unequal size, with gaps in their numbers.
		a, b := random.NormFloat64()+float64(group), 1000+random.NormFloat64()
		p.Regressors[0], p.Regressors[1] = append(p.Regressors[0], a), append(p.Regressors[1], b)
		p.Outcome = append(p.Outcome, 2*a-b+float64(group)+a*random.NormFloat64())
		p.Absorb, p.Clusters = append(p.Absorb, group), append(p.Clusters, group)
	}
	return p
}

// The oracle is the textbook's formulas, with a dummy for each fixed effect.
func TestAbsorbingMatchesDummies(t *testing.T) {
	p := randomProblem()
	groups := []int{0, 1, 2, 4}
	x := mat.NewDense(60, 6, nil)
	for row := range 60 {
		x.Set(row, 0, p.Regressors[0][row])
		x.Set(row, 1, p.Regressors[1][row]-1000)
		x.Set(row, 2+slices.Index(groups, p.Absorb[row]), 1)
	}
	var bread, b, e, meat, sandwich mat.Dense
	bread.Mul(x.T(), x)
	if err := bread.Inverse(&bread); err != nil {
		t.Fatal(err)
	}
	y := mat.NewDense(60, 1, p.Outcome)
	b.Product(&bread, x.T(), y)
	e.Mul(x, &b)
	e.Sub(y, &e)
	omega := mat.NewDense(60, 60, nil)
	omega.Apply(func(i, j int, _ float64) float64 {
		if p.Clusters[i] != p.Clusters[j] {
			return 0
		}
		return e.At(i, 0) * e.At(j, 0)
	}, omega)
	meat.Product(x.T(), omega, x)
	sandwich.Product(&bread, &meat, &bread)

	fit := p.Solve()
	if fit.Freedom != 54 || fit.Clusters != 4 {
		t.Errorf("%d degrees of freedom and %d clusters", fit.Freedom, fit.Clusters)
	}
	for k, c := range fit.Coefficients {
		got := []float64{c.Value, c.StandardError, c.ClusteredError}
		want := []float64{b.At(k, 0), math.Sqrt(mat.Trace(omega) / 54 * bread.At(k, k)), math.Sqrt(4.0 / 3 * 59 / 57 * sandwich.At(k, k))}
		if !slices.EqualFunc(got, want, func(a, b float64) bool { return scalar.EqualWithinRel(a, b, 1e-9) }) {
			t.Errorf("coefficient %d: got %v, want %v", k, got, want)
		}
	}
}

func TestCollinearRegressorsAreNamed(t *testing.T) {
	p := randomProblem()
	constant, double := make([]float64, 60), make([]float64, 60)
	for row, group := range p.Absorb {
		constant[row] = 0.1 * float64(group)
		double[row] = 2*p.Regressors[1][row] + constant[row]
	}
	p.Regressors = append(p.Regressors, constant, double)
	c := p.Solve().Coefficients
	if c[0].Omitted || c[0].CollinearWith != nil || !c[2].Omitted || c[2].CollinearWith != nil ||
		!slices.Equal(c[1].CollinearWith, []int{3}) || !c[3].Omitted || !slices.Equal(c[3].CollinearWith, []int{1}) {
		t.Errorf("%+v", c)
	}
}

func TestWeightsInvertCoefficients(t *testing.T) {
	var basis Basis
	for _, column := range randomProblem().Regressors {
		basis.Add(column)
	}
	weights, back := make([]float64, 2), make([]float64, 2)
	basis.Weights(weights, []float64{3, -2})
	if basis.Coefficients(back, weights); !(math.Abs(back[0]-3)+math.Abs(back[1]+2) <= 1e-10) {
		t.Errorf("got %v", back)
	}
}

func TestRotateGivesRowsOfQ(t *testing.T) {
	var basis Basis
	x := randomProblem().Regressors
	basis.Add(x[0])
	basis.Add(x[1])
	got := make([]float64, 2)
	if basis.Rotate(got, []float64{x[0][7], x[1][7]}); !(math.Abs(got[0]-basis.Column(0)[7])+math.Abs(got[1]-basis.Column(1)[7]) <= 1e-12) {
		t.Errorf("got %v", got)
	}
}

func TestSeveralEffectsMatchDummies(t *testing.T) {
	p, effects := randomProblem(), make(Effects, 3)
	var dummies Basis
	for d, levels := range []int{4, 9, 5} {
		for row := range 60 {
			effects[d] = append(effects[d], (row*row/(d+2)+row/7)%levels)
		}
		for level := range levels {
			dummy := make([]float64, 60)
			for row := range dummy {
				if effects[d][row] == level {
					dummy[row] = 1
				}
			}
			dummies.Add(dummy)
		}
	}
	got, err := effects.Absorb(t.Context(), p.Outcome)
	if dummies.Project(p.Outcome); err != nil || !floats.EqualApprox(got, p.Outcome, 1e-10) || effects.Levels() != dummies.Len() {
		t.Errorf("%v: %d levels for %d dummies\n%v", err, effects.Levels(), dummies.Len(), got)
	}
	if rest, _ := effects.Absorb(t.Context(), dummies.Column(8)); floats.Norm(rest, 1) != 0 {
		t.Error(rest)
	}
}
