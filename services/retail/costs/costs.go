// Package costs is the third stage: the costs under which the fitted policies are best responses, by
// the inequalities of Bajari, Benkard and Levin.
//
// An alternative policy moves one cutoff, in one observed state, for one period. The firm then takes
// the neighbouring action at the private shocks between the old cutoff and the new, and must not gain:
//
//	g = Σₜ ρᵗ·E[Δ(margin·revenue) − θ·Δterms] ≥ 0
//
// where Δ is the fitted action less the other, for each store of difference. By the one-shot deviation
// principle these inequalities imply those of lasting deviations, and they are far less noisy. g is
// linear in θ, so each is simulated once, and Σ min(g, 0)² is a convex piecewise quadratic.
package costs

import (
	"context"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// poorFit is the root mean squared violation, as a share of the shock's scale, past which a fit gets a
// caveat. It is about the error in a cutoff that the costs imply. In solved games it is near 0.02.
const poorFit = 0.3

// Spec says what to estimate, and how hard to simulate. Its numbers must be above 0, but for Horizon.
type Spec struct {
	Terms  []term.Term
	Fixed  []inference.Fixed
	ByFirm bool
	// Discount is ρ, below 1.
	Discount float64
	// Inequalities is the number for each cost function. Each averages Paths paths of Horizon periods,
	// after which the stores and covariates stay as they are. A horizon of 0 leaves 2% of a value beyond it.
	Inequalities, Paths, Horizon int
	// Perturbation is the furthest that the mean shock of a deviation lies from the cutoff.
	Perturbation float64
	Seed         uint64
}

// Terms returns the paper's terms, with a cost for each store that moves with each shifter and with Z,
// and the private shock. The paper's terms in a shifter alone and in Z alone are among them only to be
// reported as not identified. With net, for a panel with no sales, they also cover what revenue would.
func Terms(shifters []int, latent, net bool) []term.Term {
	terms := []term.Term{term.Of(term.Entry), term.Of(term.Opened), term.Of(term.Closed), term.Of(term.Shock)}
	for _, k := range shifters {
		if terms = append(terms, term.Of(term.Stores, term.Covariate(k))); !net {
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

// Fit describes one cost function's inequalities. Firm is empty if it is pooled.
type Fit struct {
	Firm                               string
	Inequalities, Violated, Iterations int
	// Objective is the mean of min(g, 0)².
	Objective float64
	Converged bool
}

// Result has no standard errors.
type Result struct {
	// Costs holds those of each firm that has them, by name.
	Costs      map[string][]term.Coefficient
	Parameters []inference.Parameter
	Fits       []Fit
	Caveats    inference.Caveats
}

// Game is what the first two stages found in a panel.
type Game struct {
	Panel   *panel.Panel
	Process model.Autoregression
	Firms   []model.Firm
	// Effects has one for each market.
	Effects []float64
	Tracks  policy.Tracks
}

// Estimate gives costs in the unit of sales. If no firm has revenue, it gives costs net of revenue,
// in standard deviations of the private shock. Otherwise a firm without revenue takes no part.
func Estimate(ctx context.Context, game Game, spec Spec) (*Result, error) {
	s, err := newSimulator(game, spec)
	if err != nil {
		return nil, err
	}
	net := !slices.ContainsFunc(game.Firms, func(f model.Firm) bool { return f.Revenue != nil })
	firms := slices.DeleteFunc(slices.Clone(game.Firms), func(f model.Firm) bool { return !net && f.Revenue == nil })
	groups := [][]model.Firm{firms}
	if spec.ByFirm {
		groups = slices.Collect(slices.Chunk(firms, 1))
	}
	r := &Result{Costs: map[string][]term.Coefficient{}}
	for k, group := range groups {
		name := ""
		if spec.ByFirm {
			name = group[0].Name
		}
		deviations := s.draw(group, k)
		system, err := s.simulate(ctx, deviations, k)
		if err != nil {
			return nil, err
		}
		parameters := s.prepare(name, deviations, net)
		fit := system.solve(parameters)
		fit.Firm, r.Parameters = name, append(r.Parameters, parameters...)
		if len(deviations) == 0 {
			continue
		}
		r.Fits = append(r.Fits, fit)
		var function []term.Coefficient
		for j, p := range parameters {
			function = append(function, term.Coefficient{Term: spec.Terms[j], Value: p.Value})
			switch ratio := math.Sqrt(fit.Objective) / p.Value; {
			case spec.Terms[j] != term.Of(term.Shock) || !p.Known():
			case p.Value <= 0:
				r.Caveats.Add(inference.NegativeShock, "%s", p.Label())
			case ratio > poorFit:
				r.Caveats.Add(inference.PoorFit, "%.2g times %s", ratio, p.Label())
			}
		}
		for _, f := range group {
			r.Costs[f.Name] = function
		}
	}
	return r, nil
}

// prepare returns a parameter for each term, and settles those that the inequalities cannot.
func (s *simulator) prepare(firm string, deviations []deviation, net bool) []inference.Parameter {
	var parameters []inference.Parameter
	for _, t := range s.Terms {
		p := inference.New(t.Name(s.Panel.Covariates), firm, 0)
		switch held := inference.Lookup(s.Fixed, p.Name, firm); {
		case held >= 0:
			p.Value = s.Fixed[held].Value
			p = p.As(inference.Held, "")
		case net && t == term.Of(term.Shock):
			p.Value = 1
			p = p.As(inference.Normalised, "without sales it is the unit of costs")
		case len(deviations) == 0:
			p = p.As(inference.NotIdentified, "the firm's action never varies")
		case t.Has(term.Entry) && !slices.ContainsFunc(deviations, func(d deviation) bool { return d.Before.Stores == 0 }):
			p = p.As(inference.NotIdentified, "no inequality starts from a firm with no stores")
		case t == term.Of(term.Efficiency) && inference.Lookup(s.Fixed, "opened", firm) < 0 && inference.Lookup(s.Fixed, "closed", firm) < 0:
			p = p.As(inference.NotIdentified, "it acts only through the spillover, as a constant cost for each store, which opened and closed absorb")
		case s.repeatsAnother(t, deviations):
			p = p.As(inference.NotIdentified, "its covariate does not vary")
		}
		parameters = append(parameters, p)
	}
	return parameters
}

// repeatsAnother reports whether a term has a covariate that is the same in every deviation.
func (s *simulator) repeatsAnother(t term.Term, deviations []deviation) bool {
	for k := range s.Panel.Covariates {
		if t.Has(term.Covariate(k)) && !slices.ContainsFunc(deviations, func(d deviation) bool { return d.Now.Covariates[k] != deviations[0].Now.Covariates[k] }) {
			return true
		}
	}
	return false
}
