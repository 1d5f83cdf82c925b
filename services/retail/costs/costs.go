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

// poorFit is the root mean squared violation, as a share of the shock's scale, past which a fit gets a caveat. That
// share is about the error in a cutoff that the costs imply. In solved games it is near 0.02.
const poorFit = 0.3

// Spec says what to estimate, and how hard to simulate. Its numbers must be above 0, except for Horizon and Seed.
type Spec struct {
	Terms []term.Term
	Fixed []inference.Fixed
	// ByFirm gives each firm a cost function of its own.
	ByFirm bool
	// Discount is ρ, below 1.
	Discount float64
	// Inequalities is the number of inequalities for each cost function. Each averages Paths paths of Horizon periods,
	// after which the stores and covariates stay as they are. A Horizon of 0 chooses one that leaves 2% of a value beyond it.
	Inequalities, Paths, Horizon int
	// Perturbation is the furthest that the mean shock of a deviation lies from the cutoff.
	Perturbation float64
	Seed         uint64
}

// Fit describes one cost function's inequalities.
type Fit struct {
	// Firm is empty if the function is pooled.
	Firm                               string
	Inequalities, Violated, Iterations int
	// Objective is the mean of min(g, 0)².
	Objective float64
	Converged bool
}

// Result is the fitted cost functions. Its parameters have no standard errors, which only a bootstrap can give.
type Result struct {
	// Costs holds the cost function of each firm that has one, by the firm's name.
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
	// Effects holds each market's effect.
	Effects []float64
	Tracks  policy.Tracks
}

// group is the firms that share a cost function: all firms, or a single firm.
type group struct {
	// name is the single firm's, and is empty for all firms.
	name  string
	firms []model.Firm
}

// Estimate gives costs in the unit of sales, and a firm without revenue takes no part. If no firm has revenue, Estimate
// gives costs net of revenue instead, in standard deviations of the private shock.
func Estimate(ctx context.Context, game Game, spec Spec) (*Result, error) {
	s, err := newSimulator(game, spec)
	if err != nil {
		return nil, err
	}
	net := !slices.ContainsFunc(game.Firms, func(f model.Firm) bool { return f.Revenue != nil })
	r := &Result{Costs: map[string][]term.Coefficient{}}
	for number, g := range groupFirms(game.Firms, spec.ByFirm, net) {
		deviations := s.draw(g.firms, number)
		inequalities, err := s.simulate(ctx, deviations, number)
		if err != nil {
			return nil, err
		}
		parameters := s.prepare(g.name, deviations, net)
		fit := inequalities.solve(parameters)
		r.Parameters = append(r.Parameters, parameters...)
		if len(deviations) == 0 {
			continue
		}

		fit.Firm = g.name
		r.Fits = append(r.Fits, fit)
		var function []term.Coefficient
		for j, p := range parameters {
			function = append(function, term.Coefficient{Term: spec.Terms[j], Value: p.Value})
			if spec.Terms[j] == term.Of(term.Shock) && p.Known() {
				r.checkShock(p, fit)
			}
		}
		for _, f := range g.firms {
			r.Costs[f.Name] = function
		}
	}
	return r, nil
}

// groupFirms returns the groups of the firms that take part.
func groupFirms(all []model.Firm, byFirm, net bool) (groups []group) {
	var firms []model.Firm
	for _, f := range all {
		if net || f.Revenue != nil {
			firms = append(firms, f)
		}
	}
	if !byFirm {
		return []group{{firms: firms}}
	}
	for _, f := range firms {
		groups = append(groups, group{name: f.Name, firms: []model.Firm{f}})
	}
	return groups
}

// checkShock adds a caveat if the private shock's scale is not positive, or is small next to the violations.
func (r *Result) checkShock(scale inference.Parameter, fit Fit) {
	if scale.Value <= 0 {
		r.Caveats.Add(inference.NegativeShock, "%s", scale.Label())
		return
	}
	if ratio := math.Sqrt(fit.Objective) / scale.Value; ratio > poorFit {
		r.Caveats.Add(inference.PoorFit, "%.2g times %s", ratio, scale.Label())
	}
}
