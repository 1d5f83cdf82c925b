package policy

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/oracle"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// atTruth holds all parameters of [oracle.Chains] but those of its market effects.
func atTruth(truth *model.Model) Spec {
	spec := Spec{Actions: oracle.Actions, Terms: oracle.Terms, EntryAndExit: true, Efficiency: &Efficiency{FirmEffects: true, SizeSpillover: true}}
	hold := func(name, firm string, value float64) {
		spec.Fixed = append(spec.Fixed, inference.Fixed{Name: name, Firm: firm, Value: value})
	}
	for label, value := range oracle.PolicyValues(truth.Firms) {
		hold(label[0], label[1], value)
	}
	return spec
}

func TestBandsHoldTheTrueEfficiencyAtTheirRate(t *testing.T) {
	calltest.Long(t)
	truth := oracle.Chains(30, 3, 2)
	spec := atTruth(truth)
	for k := range truth.Snapshots[0].Markets {
		truth.Snapshots[0].Markets[k].Effect = 0.4 * distuv.UnitNormal.Quantile((float64(k)+0.5)/30)
	}
	spec.Efficiency.MarketEffects = RandomEffects
	data, rows := oracle.Simulate(truth, 31, 2)
	grid := must(must(Estimate(t.Context(), data, spec)).Track(t.Context(), 0.9))
	var count, filtered, smoothed, filteredError, smoothedError float64
	for _, row := range rows {
		if row.Period == 1982 {
			continue
		}
		at := grid[must(strconv.Atoi(row.Market))][slices.Index(data.Firms, row.Firm)][row.Period-1982]
		inside := func(b Belief) float64 {
			if b.Lower <= row.Efficiency && row.Efficiency <= b.Upper {
				return 1
			}
			return 0
		}
		count, filtered, smoothed = count+1, filtered+inside(at.Filtered), smoothed+inside(at.Smoothed)
		filteredError = math.Hypot(filteredError, at.Filtered.Mean-row.Efficiency)
		smoothedError = math.Hypot(smoothedError, at.Smoothed.Mean-row.Efficiency)
	}
	// 2,700 points, of which about half count as independent, give a standard error of 0.008.
	numtest.Near(t, "filtered coverage", filtered/count, 0.9, 0.025)
	numtest.Near(t, "smoothed coverage", smoothed/count, 0.9, 0.025)
	if !(smoothedError <= 0.975*filteredError) {
		t.Errorf("smoothing leaves an error of %g, and filtering %g", smoothedError, filteredError)
	}
}

func TestTheParticleFilterAgreesWithTheGrid(t *testing.T) {
	data, _ := oracle.Simulate(oracle.Chains(30, 2, 4), 9, 4)
	spec := Spec{Actions: []int{-5, 0, 2, 5, 10}, Terms: oracle.Terms[:3], Efficiency: &Efficiency{Starts: 1, Common: true}}
	grid := must(Estimate(t.Context(), data, spec))
	spec.Efficiency = &Efficiency{Starts: 1, Common: true, Particles: 1000}
	particles := must(Estimate(t.Context(), data, spec))
	if !particles.Converged || !(particles.Residual > 0) {
		t.Errorf("converged %t, with a simulation error of %g", particles.Converged, particles.Residual)
	}
	numtest.Near(t, "log-likelihood", particles.LogLikelihood, particles.GridLogLikelihood, 4*particles.LogLikelihoodError)
	for k, p := range particles.Parameters {
		numtest.Near(t, p.Name, p.Value, grid.Parameters[k].Value, 4*particles.Residual*p.StandardError)
	}
	a, b := must(grid.Track(t.Context(), 0.9)), must(particles.Track(t.Context(), 0.9))
	var gaps []float64
	for m := range a {
		for _, step := range []int{1, 4, 8} {
			x, y := a[m][0][step], b[m][0][step]
			gaps = append(gaps, x.Filtered.Mean-y.Filtered.Mean, x.Smoothed.Mean-y.Smoothed.Mean, x.Smoothed.Upper-y.Smoothed.Upper, x.Filtered.Lower-y.Filtered.Lower, x.Shock-y.Shock)
		}
	}
	numtest.Near(t, "the tracks' root mean squared gap", floats.Norm(gaps, 2)/math.Sqrt(float64(len(gaps))), 0, 0.1)
}

func TestUnitsAndHighPowersDoNotMatter(t *testing.T) {
	_, simulated := oracle.Simulate(oracle.Chains(20, 2, 5), 15, 5)
	fit := func(shift, scale float64) *Result {
		var rows []panel.Row
		for _, row := range simulated {
			row.Covariates = []float64{shift + scale*row.Covariates[0]}
			rows = append(rows, row.Row)
		}
		x := term.Covariate(0)
		return must(Estimate(t.Context(), must(panel.New(rows, []string{"x"})), Spec{Actions: []int{-5, 0, 2, 5}, Terms: []term.Term{term.Of(x), term.Of(x, x), term.Of(x, x, x)}}))
	}
	plain, awkward := fit(0, 1), fit(2e9, 1e7)
	numtest.Near(t, "log-likelihood", awkward.LogLikelihood, plain.LogLikelihood, 1e-6)
	numtest.Near(t, "the cubic's coefficient", awkward.Parameters[2].Value*1e21, plain.Parameters[2].Value, 1e-7)
	numtest.Near(t, "its standard error", awkward.Parameters[2].StandardError*1e21, plain.Parameters[2].StandardError, 1e-7)
}

// With no retention, the spillover is a second coefficient on own stores, and shock_sd only rescales the index.
func TestParametersThatTradeOffExactlyAreNotIdentified(t *testing.T) {
	data, _ := oracle.Simulate(oracle.Chains(20, 2, 6), 15, 6)
	for name, c := range map[string]struct {
		fixed      []inference.Fixed
		open, firm []string
	}{
		"spillover": {[]inference.Fixed{{Name: "retention"}, {Name: "shock_sd", Value: 0.5}}, []string{"own_stores", "size_spillover"}, []string{"population", "cutoff_1"}},
		"scale":     {[]inference.Fixed{{Name: "retention"}, {Name: "size_spillover"}}, []string{"shock_sd", "population", "cutoff_1"}, nil},
	} {
		r := must(Estimate(t.Context(), data, Spec{Actions: []int{-5, 0, 2, 5}, Terms: oracle.Terms[:3], Fixed: c.fixed, Efficiency: &Efficiency{Common: true, SizeSpillover: true}}))
		for _, p := range r.Parameters {
			open := p.Status == inference.NotIdentified && math.IsNaN(p.StandardError)
			if slices.Contains(c.open, p.Name) && !open || slices.Contains(c.firm, p.Name) && !(p.StandardError > 0) {
				t.Errorf("%s: %+v", name, p)
			}
		}
	}
}
