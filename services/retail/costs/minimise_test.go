package costs

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
)

// solved takes each inequality as its constant and then its coefficients.
func solved(rows ...[]float64) ([]inference.Parameter, Fit) {
	s := newSystem(len(rows), len(rows[0])-1)
	parameters := make([]inference.Parameter, len(s.columns))
	for j := range parameters {
		parameters[j] = inference.New(string(rune('a'+j)), "", 0)
		for i, row := range rows {
			s.constants[i], s.columns[j][i] = row[0], row[1+j]
		}
	}
	return parameters, s.solve(parameters)
}

func TestSetsOfMinimisersHaveTheirExtent(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		rows [][]float64
		// sets has the least and the greatest of each parameter.
		sets     [][2]float64
		violated int
	}{
		"a point: a ≥ 3 and a ≤ 1":           {[][]float64{{-3, 1}, {1, -1}}, [][2]float64{{2, 2}}, 2},
		"a point that violates nothing":      {[][]float64{{-3, 1}, {3, -1}, {1, 1}}, [][2]float64{{3, 3}}, 0},
		"a triangle":                         {[][]float64{{-1, 1, 0}, {-2, 0, 1}, {8, -2, -1}}, [][2]float64{{1, 3}, {2, 6}}, 0},
		"a segment: a + b is 2, b in [0, 5]": {[][]float64{{-3, 1, 1}, {1, -1, -1}, {0, 0, 1}, {5, 0, -1}}, [][2]float64{{-3, 2}, {0, 5}}, 2},
		"a point and a ray":                  {[][]float64{{-3, 1, 0}, {1, -1, 0}, {-4, 1, 1}, {0, 0, 1}}, [][2]float64{{2, 2}, {2, inf}}, 2},
	} {
		parameters, fit := solved(c.rows...)
		if !fit.Converged || fit.Violated != c.violated {
			t.Errorf("%s: %+v", name, fit)
		}
		for j, p := range parameters {
			got := [2]float64{p.SetLower, p.SetUpper}
			if p.Status == inference.Estimated {
				got = [2]float64{p.Value, p.Value}
			}
			if !floats.EqualApprox(got[:], c.sets[j][:], 1e-7) || p.Known() != (c.sets[j][0] == c.sets[j][1]) {
				t.Errorf("%s: %+v, want %v", name, p, c.sets[j])
			}
		}
	}
}

func TestCollinearAndIdleTermsAreNotIdentified(t *testing.T) {
	parameters, _ := solved([]float64{-3, 1, 2, 0, 0}, []float64{1, -1, -2, 0, 0}, []float64{-7, 0, 0, 0, 1}, []float64{5, 0, 0, 0, -1})
	for j, reason := range []string{"collinear with b", "collinear with a", "cancels from every inequality"} {
		if p := parameters[j]; p.Status != inference.NotIdentified || !strings.Contains(p.Reason, reason) {
			t.Errorf("%+v", p)
		}
	}
	numtest.Near(t, "d", parameters[3].Value, 6, 1e-9)
}

// In two dimensions, a polygon's extent is that of the feasible crossings of its lines.
func TestRandomSystemsMatchBruteForce(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for trial := range 60 {
		// Even trials are feasible round (3, -200), and odd ones are not.
		var rows [][]float64
		for range 40 {
			a, b, slack := random.NormFloat64(), random.NormFloat64()/100, random.Float64()-float64(trial%2)/2
			rows = append(rows, []float64{slack - 3*a + 200*b, a, b})
		}
		objective := func(a, b float64) (sum float64) {
			for _, r := range rows {
				sum += math.Pow(min(r[0]+r[1]*a+r[2]*b, 0), 2) / float64(len(rows))
			}
			return sum
		}
		p, fit := solved(rows...)
		numtest.Near(t, "objective", fit.Objective, objective(p[0].Value, p[1].Value), 1e-12)
		for range 20 {
			nearby := objective(p[0].Value+1e-3*random.NormFloat64(), p[1].Value+0.1*random.NormFloat64())
			if !(nearby >= fit.Objective-1e-14) || !fit.Converged {
				t.Fatalf("trial %d is not at a minimum", trial)
			}
		}
		var corners []float64
		for _, r := range rows {
			for _, s := range rows {
				d := r[1]*s[2] - r[2]*s[1]
				if a, b := (r[2]*s[0]-r[0]*s[2])/d, (r[0]*s[1]-r[1]*s[0])/d; objective(a, b) < 1e-20 {
					corners = append(corners, b)
				}
			}
		}
		if trial%2 == 0 {
			numtest.Near(t, "least b", p[1].SetLower, floats.Min(corners), 1e-5)
			numtest.Near(t, "greatest b", p[1].SetUpper, floats.Max(corners), 1e-5)
		}
	}
}
