// Package revenue is the second stage: least squares of sales on the terms of revenue, where a firm
// has stores, with a control function for the private shock that also chose those stores. With N for the
// firm's stores, R for its rivals' and x for the covariates, the standard [Terms] give
//
//	sales = θ₀ + N·(θ₁ + x·θ₂ + θ₃·N + θ₄·R) + θ₅·Z + control + e
//
// Z is replaced by its smoothed mean, which leaves an error that is uncorrelated with all that the
// filter saw.
package revenue

import (
	"math"

	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Control is a kind of control function.
type Control int

const (
	// Cubic is the paper's: three powers of the change in stores that the policy predicts. Each is
	// taken about its mean, so that revenue without them still fits on average.
	Cubic Control = iota
	// Shock is the mean of the private shock given the actions. It is exact if the private shock and the error in sales
	// are jointly normal.
	Shock
	// None has no control function.
	None
)

// Spec says what to estimate.
type Spec struct {
	Terms   []term.Term
	Control Control
	ByFirm  bool
	// Margin goes into the fitted revenue as it is.
	Margin float64
}

// Terms returns the paper's terms for some covariates, and a constant, without which the level of Z
// would matter.
func Terms(covariates []int, latent bool) []term.Term {
	terms := []term.Term{term.Of(term.One), term.Of(term.Stores)}
	for _, k := range covariates {
		terms = append(terms, term.Of(term.Stores, term.Covariate(k)))
	}
	terms = append(terms, term.Of(term.Stores, term.Stores), term.Of(term.Stores, term.Rivals))
	if latent {
		terms = append(terms, term.Of(term.Efficiency))
	}
	return terms
}

// Fit describes one regression. Firm is empty if the regression is pooled.
type Fit struct {
	Firm         string
	Observations int
	RSquared     float64
}

// Result has standard errors that are clustered by market and take the first stage as known.
type Result struct {
	// Revenues holds each firm's revenue under the firm's name. A firm with too few sales is left out.
	Revenues   map[string]*model.Revenue
	Parameters []inference.Parameter
	Fits       []Fit
	Caveats    inference.Caveats
}

// Estimate takes the firms and tracks of a policy that was fitted to the panel.
func Estimate(data *panel.Panel, firms []model.Firm, tracks policy.Tracks, spec Spec) *Result {
	// Gather the observations with sales, in one sample for each regression.
	samples := map[string]*sample{}
	for o := range data.Observations() {
		if !(o.Now.Stores > 0) || math.IsNaN(o.Now.Sales) {
			continue
		}
		name := data.Firms[o.Firm]
		group := spec.groupOf(name)
		if samples[group] == nil {
			samples[group] = newSample(spec, group, o.Now.Covariates)
		}
		samples[group].add(o, model.Find(firms, name), tracks[o.Market][o.Series][o.Step])
	}

	// Solve each sample when its first firm comes up, so that the results are in the order of the firms.
	r := &Result{Revenues: map[string]*model.Revenue{}}
	fitted := map[string]*model.Revenue{}
	for _, f := range firms {
		group := spec.groupOf(f.Name)
		if unsolved := samples[group]; unsolved != nil {
			fitted[group] = unsolved.solve(r, data.Covariates)
			delete(samples, group)
		}
		if fitted[group] == nil {
			r.Caveats.Add(inference.NoSales, "%q", f.Name)
			continue
		}
		r.Revenues[f.Name] = fitted[group]
	}
	return r
}

// groupOf names the regression that a firm's sales enter. The pooled regression has the empty name.
func (s Spec) groupOf(firm string) string {
	if s.ByFirm {
		return firm
	}
	return ""
}
