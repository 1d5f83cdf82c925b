package policy

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// screen tests each of a group's terms for collinearity with the cutoffs, the fixed effects and the terms before it.
type screen struct {
	// markets holds the market of each row, or is nil if markets have no fixed effects.
	markets []int
	basis   regression.Basis
	// names has a name for each column of basis. The first firmEffects of the columns are the firms' dummies.
	names       []string
	firmEffects int
}

func (p *problem) newScreen(g *group) *screen {
	s := &screen{}
	if p.marketEffects() == FixedEffects {
		for _, o := range g.rows {
			s.markets = append(s.markets, o.Market)
		}
	}
	if p.estimatesFirmEffects() {
		for k := range p.firms {
			dummy := make([]float64, len(g.rows))
			for i, o := range g.rows {
				if o.Firm == k {
					dummy[i] = 1
				}
			}
			s.add("the firm effects", dummy)
		}
	}
	s.firmEffects = len(s.names)
	return s
}

// add returns the reason why a term cannot be estimated, or "" if it can. collinear says that other terms are the cause.
func (s *screen) add(name string, column []float64) (reason string, collinear bool) {
	// Demeaning takes out what the cutoffs, or the markets' fixed effects, absorb.
	spannedBy, added := s.basis.Add(regression.Demean(column, s.markets))
	switch {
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
