package policy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// maxColumnNorm keeps the squares of a term's values well clear of overflow.
const maxColumnNorm = 1e100

// design is a group's terms. The optimiser sees the free terms centred and rotated to be uncorrelated with unit
// variance, so that neither units nor high powers hurt it.
type design struct {
	// terms has a parameter for each term of the spec. A term that is not free has its value here.
	terms []inference.Parameter
	// free holds the position in terms of each column of basis. means and spreads hold those columns' means and
	// standard deviations before the rotation.
	free           []int
	basis          regression.Basis
	means, spreads []float64
	// root is the square root of the number of rows. It turns a column of unit length into one of unit variance.
	root float64
}

func (p *problem) allTerms() []term.Term { return slices.Concat(p.Terms, p.Sieve) }

// columns returns each term's values in some observations.
func columns(terms []term.Term, rows []panel.Observation) [][]float64 {
	columns := make([][]float64, len(terms))
	for k := range columns {
		columns[k] = make([]float64, len(rows))
	}
	values := term.NewValues()
	for i, o := range rows {
		o.Fill(values)
		for k, t := range terms {
			columns[k][i] = t.At(values)
		}
	}
	return columns
}

// buildDesign settles which terms a group can estimate, and gives the group's steps their part of the index. If some
// cutoff is pinned by the spec, the cutoffs could not make up for centring, so the terms are not centred.
func (p *problem) buildDesign(g *group, pinned bool) error {
	terms := p.allTerms()
	screen := p.newScreen(g)
	g.root = math.Sqrt(float64(len(g.rows)))
	for k, column := range columns(terms, g.rows) {
		parameter, err := p.admitTerm(g, screen, terms[k], k, column)
		if err != nil {
			return err
		}
		if parameter.Status == inference.Estimated {
			if added := g.addFree(k, column, pinned); !added {
				parameter = parameter.As(inference.NotIdentified, "too nearly constant to estimate with fixed cutoffs")
			}
		}
		g.terms = append(g.terms, parameter)
	}

	// The steps' designs share one block of memory.
	width := len(g.free)
	block := make([]float64, len(g.all)*width)
	values := term.NewValues()
	for i, o := range g.all {
		o.Fill(values)
		g.fill(p.stepOf(o), terms, values, block[i*width:][:width])
	}
	return nil
}

// admitTerm returns the parameter of the term at some position, with a status that says whether the group can
// estimate it. A term that the caller asked for by name, and that is collinear with others, is an error.
func (p *problem) admitTerm(g *group, screen *screen, t term.Term, position int, column []float64) (inference.Parameter, error) {
	parameter := inference.New(t.Name(p.panel.Covariates), g.firm, 0)
	if size := floats.Norm(column, 2); !(size < maxColumnNorm) {
		return parameter, inference.Flawed("covariates", "%s is too large to work with; give its columns smaller units", parameter.Name)
	}
	if value, fixed := p.fixedValue(parameter.Name, g.firm); fixed {
		parameter.Value = value
		return parameter.As(inference.Held, ""), nil
	}
	if g.entryPull != noPull && t == term.Of(term.HasStores) {
		const reason = "perfect separation: a firm with no stores always does the same, as it then does in simulation"
		return parameter.As(inference.NotIdentified, reason), nil
	}
	inSieve := position >= len(p.Terms)
	if inSieve && p.sorts(g, column) {
		const reason = "perfect separation: on one side of some value of it, some actions never occur"
		return parameter.As(inference.NotIdentified, reason), nil
	}
	reason, collinear := screen.add(parameter.Name, column)
	if collinear && !inSieve {
		return parameter, inference.Flawed("covariates", "%s is %s, so their effects cannot be told apart; leave one out",
			parameter.Label(), reason)
	}
	if reason != "" {
		return parameter.As(inference.NotIdentified, reason), nil
	}
	return parameter, nil
}

// addFree centres a term's column in place and adds it to the basis. It reports whether the basis took the column.
func (g *group) addFree(position int, column []float64, pinned bool) bool {
	mean, spread := stat.PopMeanStdDev(column, nil)
	if pinned {
		mean = 0
	}
	floats.AddConst(-mean, column)
	if _, added := g.basis.Add(column); !added {
		return false
	}
	g.free = append(g.free, position)
	g.means = append(g.means, mean)
	g.spreads = append(g.spreads, spread)
	return true
}

// fill gives a step its offset, from the terms that are held, and its design, which it stores in row.
func (g *group) fill(s *step, terms []term.Term, values *term.Values, row []float64) {
	for k, t := range terms {
		s.offset += g.terms[k].Value * t.At(values)
	}
	for j, k := range g.free {
		row[j] = (terms[k].At(values) - g.means[j]) * g.root
	}
	g.basis.Rotate(row, row)
	s.design = row
}

// natural turns coordinates into the model's own parameters. The map is linear, so it serves for directions too.
func (p *problem) natural(theta []float64) []float64 {
	values := slices.Clone(theta)
	for _, g := range p.groups {
		coefficients := g.termsIn(values)
		g.basis.Coefficients(coefficients, g.termsIn(theta))
		floats.Scale(g.root, coefficients)
		// Centring took the mean out of the index, and so out of the cutoffs.
		meanIndex := floats.Dot(g.means, coefficients)
		floats.AddConst(meanIndex, g.cutoffsIn(values))
	}
	return values
}

// internal is the inverse of natural.
func (p *problem) internal(values []float64) []float64 {
	theta := slices.Clone(values)
	for _, g := range p.groups {
		coefficients := g.termsIn(values)
		g.basis.Weights(g.termsIn(theta), coefficients)
		floats.Scale(1/g.root, g.termsIn(theta))
		meanIndex := floats.Dot(g.means, coefficients)
		floats.AddConst(-meanIndex, g.cutoffsIn(theta))
	}
	return theta
}
