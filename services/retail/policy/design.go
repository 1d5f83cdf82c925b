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

// design is a group's terms. The optimiser sees the free ones centred and rotated to be uncorrelated
// with unit variance, so that neither units nor high powers hurt it.
type design struct {
	// terms has a parameter for each term of the spec. Those that are not free have their value.
	terms []inference.Parameter
	// free holds the positions in terms of the columns of basis, and means and spreads their moments.
	free           []int
	basis          regression.Basis
	means, spreads []float64
	// root is the square root of the number of rows.
	root float64
}

func (p *problem) allTerms() []term.Term { return slices.Concat(p.Terms, p.Sieve) }

// columns returns each term's values in some observations.
func columns(terms []term.Term, rows []panel.Observation) [][]float64 {
	values, columns := term.NewValues(), make([][]float64, len(terms))
	for k := range columns {
		columns[k] = make([]float64, len(rows))
	}
	for i, o := range rows {
		o.Fill(values)
		for k, t := range terms {
			columns[k][i] = t.At(values)
		}
	}
	return columns
}

// buildDesign settles which terms a group can estimate, and gives its steps their part of the index.
// With pinned cutoffs, which could not make up for it, the terms are not centred.
func (p *problem) buildDesign(g *group, pinned bool) error {
	terms := p.allTerms()
	raw := columns(terms, g.rows)
	screen := p.newScreen(g)
	g.root = math.Sqrt(float64(len(g.rows)))
	for k, t := range terms {
		parameter := inference.New(t.Name(p.panel.Covariates), g.firm, 0)
		if size := floats.Norm(raw[k], 2); !(size < 1e100) {
			return inference.Flawed("covariates", "%s is too large to work with; give its columns smaller units", parameter.Name)
		}
		if held := inference.Lookup(p.Fixed, parameter.Name, g.firm); held >= 0 {
			parameter.Value = p.Fixed[held].Value
			parameter = parameter.As(inference.Held, "")
		} else if g.entryPull != 0 && t == term.Of(term.HasStores) {
			parameter = parameter.As(inference.NotIdentified, "perfect separation: a firm with no stores always does the same, as it then does in simulation")
		} else if k >= len(p.Terms) && p.sorts(g, raw[k]) {
			parameter = parameter.As(inference.NotIdentified, "perfect separation: on one side of some value of it, some actions never occur")
		} else if reason, others := screen.add(parameter.Name, raw[k]); others && k < len(p.Terms) {
			return inference.Flawed("covariates", "%s is %s, so their effects cannot be told apart; leave one out", parameter.Label(), reason)
		} else if reason != "" {
			parameter = parameter.As(inference.NotIdentified, reason)
		} else if !g.addFree(k, raw[k], pinned) {
			parameter = parameter.As(inference.NotIdentified, "too nearly constant to estimate with fixed cutoffs")
		}
		g.terms = append(g.terms, parameter)
	}
	values, block := term.NewValues(), make([]float64, len(g.all)*len(g.free))
	for i, o := range g.all {
		o.Fill(values)
		g.fill(p.stepOf(o), terms, values, block[i*len(g.free):][:len(g.free)])
	}
	return nil
}

// fill gives a step its offset, and its design in the memory of row.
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

func (g *group) addFree(position int, column []float64, pinned bool) bool {
	mean, spread := stat.PopMeanStdDev(column, nil)
	if pinned {
		mean = 0
	}
	floats.AddConst(-mean, column)
	_, added := g.basis.Add(column)
	if added {
		g.free, g.means, g.spreads = append(g.free, position), append(g.means, mean), append(g.spreads, spread)
	}
	return added
}

// screen tests terms against the cutoffs, the fixed effects and the terms before them.
type screen struct {
	// markets is nil without market effects.
	markets []int
	basis   regression.Basis
	// names has one for each column of basis, of which the first few are firm effects.
	names       []string
	firmEffects int
}

func (p *problem) newScreen(g *group) *screen {
	s := &screen{}
	for _, o := range g.rows {
		if p.marketEffects() == FixedEffects {
			s.markets = append(s.markets, o.Market)
		}
	}
	for k := range p.firms {
		if p.ByFirm || p.Efficiency == nil || !p.Efficiency.FirmEffects {
			break
		}
		dummy := make([]float64, len(g.rows))
		for i, o := range g.rows {
			if o.Firm == k {
				dummy[i] = 1
			}
		}
		s.add("the firm effects", dummy)
	}
	s.firmEffects = len(s.names)
	return s
}

// add returns why a term cannot be estimated, or "", and whether other terms are the cause.
func (s *screen) add(name string, column []float64) (reason string, others bool) {
	switch spannedBy, added := s.basis.Add(regression.Demean(column, s.markets)); {
	case added:
		s.names = append(s.names, name)
		return "", false
	case floats.Norm(regression.Demean(column, nil), 2) == 0:
		return "the same in every observation", false
	case len(spannedBy) == 0:
		return "absorbed by the market effects", false
	case slices.Max(spannedBy) < s.firmEffects:
		return "absorbed by the firm effects", false
	default:
		return inference.Collinear(s.names, spannedBy), true
	}
}

// natural turns coordinates into the model's own parameters. It is linear, so it serves for
// directions too.
func (p *problem) natural(theta []float64) []float64 {
	values := slices.Clone(theta)
	for _, g := range p.groups {
		coefficients := values[g.firstTerm:g.firstCutoff]
		g.basis.Coefficients(coefficients, theta[g.firstTerm:g.firstCutoff])
		floats.Scale(g.root, coefficients)
		floats.AddConst(floats.Dot(g.means, coefficients), values[g.firstCutoff:][:g.cutoffs()])
	}
	return values
}

// internal is the inverse of natural.
func (p *problem) internal(values []float64) []float64 {
	theta := slices.Clone(values)
	for _, g := range p.groups {
		coefficients := values[g.firstTerm:g.firstCutoff]
		g.basis.Weights(theta[g.firstTerm:g.firstCutoff], coefficients)
		floats.Scale(1/g.root, theta[g.firstTerm:g.firstCutoff])
		floats.AddConst(-floats.Dot(g.means, coefficients), theta[g.firstCutoff:][:g.cutoffs()])
	}
	return theta
}
