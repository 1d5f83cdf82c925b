package costs

import (
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Terms returns the paper's terms, the private shock, and a cost for each store that moves with each shifter and, if
// latent is set, with Z. The paper's terms in a shifter alone and in Z alone are included only to be reported as not
// identified. With net, for a panel with no sales, the terms also cover what revenue would.
func Terms(shifters []int, latent, net bool) []term.Term {
	terms := []term.Term{term.Of(term.Entry), term.Of(term.Opened), term.Of(term.Closed), term.Of(term.Shock)}
	for _, k := range shifters {
		terms = append(terms, term.Of(term.Stores, term.Covariate(k)))
		if !net {
			terms = append(terms, term.Of(term.Covariate(k)))
		}
	}
	if net {
		terms = append(terms, term.Of(term.Stores, term.Stores), term.Of(term.Stores, term.Rivals))
	}
	if latent {
		terms = append(terms, term.Of(term.Stores, term.Efficiency), term.Of(term.Efficiency))
	}
	return terms
}

// prepare returns a parameter for each term, and settles the parameters that the inequalities cannot.
func (s *simulator) prepare(firm string, deviations []deviation, net bool) []inference.Parameter {
	someStartEmpty := slices.ContainsFunc(deviations, func(d deviation) bool { return d.Before.Stores == 0 })
	openedAndClosedFree := inference.Lookup(s.Fixed, "opened", firm) < 0 && inference.Lookup(s.Fixed, "closed", firm) < 0
	var parameters []inference.Parameter
	for _, t := range s.Terms {
		p := inference.New(t.Name(s.Panel.Covariates), firm, 0)
		held := inference.Lookup(s.Fixed, p.Name, firm)
		switch {
		case held >= 0:
			p.Value = s.Fixed[held].Value
			p = p.As(inference.Held, "")
		case net && t == term.Of(term.Shock):
			p.Value = 1
			p = p.As(inference.Normalised, "without sales it is the unit of costs")
		case len(deviations) == 0:
			p = p.As(inference.NotIdentified, "the firm's action never varies")
		case t.Has(term.Entry) && !someStartEmpty:
			p = p.As(inference.NotIdentified, "no inequality starts from a firm with no stores")
		case t == term.Of(term.Efficiency) && openedAndClosedFree:
			const reason = "it acts only through the spillover, as a constant cost for each store, which opened and closed absorb"
			p = p.As(inference.NotIdentified, reason)
		case s.hasConstantCovariate(t, deviations):
			p = p.As(inference.NotIdentified, "its covariate does not vary")
		}
		parameters = append(parameters, p)
	}
	return parameters
}

// hasConstantCovariate reports whether a term has a covariate that is the same in every deviation.
func (s *simulator) hasConstantCovariate(t term.Term, deviations []deviation) bool {
	for k := range s.Panel.Covariates {
		if !t.Has(term.Covariate(k)) {
			continue
		}
		first := deviations[0].Now.Covariates[k]
		varies := slices.ContainsFunc(deviations, func(d deviation) bool { return d.Now.Covariates[k] != first })
		if !varies {
			return true
		}
	}
	return false
}
