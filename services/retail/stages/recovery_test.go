package stages_test

import (
	"flag"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/services/retail/costs"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/oracle"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/stages"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// The tests in this file run a few panels. With -study they run those behind docs/retail-validation.md,
// and with -v they print a row for each parameter.
var study = flag.Bool("study", false, "run the full recovery study, which takes some 30 minutes")

func effort(quick, full int) int {
	if *study {
		return full
	}
	return quick
}

type values = map[[2]string]float64

// record gathers estimates of known parameters over repeated panels.
type record struct {
	labels []string
	truth  map[string]float64
	fits   map[string][]inference.Parameter
}

func newRecord() *record {
	return &record{truth: map[string]float64{}, fits: map[string][]inference.Parameter{}}
}

// add passes over a parameter whose true value is not known, or that is not estimated by design.
func (r *record) add(prefix string, parameters []inference.Parameter, truth values) {
	for _, p := range parameters {
		value, known := truth[[2]string{p.Name, p.Firm}]
		if label := prefix + p.Label(); known && p.Status != inference.Normalised {
			if r.fits[label] == nil {
				r.labels = append(r.labels, label)
			}
			r.truth[label], r.fits[label] = value, append(r.fits[label], p)
		}
	}
}

// check requires that most parameters get a 95% interval, that about that share of those hold the truth,
// that they are not too wide, and that no mean error is more than a standard error past its own noise.
func (r *record) check(t *testing.T) {
	t.Helper()
	var all, intervals, covered, squares float64
	for _, label := range r.labels {
		var errors, standardErrors []float64
		inside := 0.0
		for _, p := range r.fits[label] {
			if all++; !(p.StandardError > 0) {
				continue
			}
			errors, standardErrors = append(errors, p.Value-r.truth[label]), append(standardErrors, p.StandardError)
			if lower, upper := p.Interval(0.95); lower <= r.truth[label] && r.truth[label] <= upper {
				inside++
			}
			z := (p.Value - r.truth[label]) / p.StandardError
			squares += z * z
		}
		n, bias, typical := float64(len(errors)), stat.Mean(errors, nil), stat.Mean(standardErrors, nil)
		intervals, covered = intervals+n, covered+inside
		t.Logf("%-40s truth %8.4f  bias %8.4f  sd %7.4f  mean se %7.4f  covered %3.0f of %3.0f", label, r.truth[label], bias, stat.StdDev(errors, nil), typical, inside, n)
		// A parameter that never got an interval has no bias to judge. It counts against the share of intervals below.
		if n > 0 && !(math.Abs(bias) <= typical*(1+3/math.Sqrt(n))) {
			t.Errorf("%s is off by %g, with a standard error of %g", label, bias, typical)
		}
	}
	coverage, spread := covered/intervals, math.Sqrt(squares/intervals)
	t.Logf("%.0f of %.0f estimates have an interval; %.1f%% cover; errors are %.2f standard errors", intervals, all, 100*coverage, spread)
	// A panel's estimates are correlated, so count three of them as one.
	if !(intervals >= 0.9*all) || !(coverage >= 0.92-2*math.Sqrt(3*0.05*0.95/intervals)) || !(spread >= 0.5) {
		t.Error("the intervals do not cover at about their rate")
	}
}

func estimate(t testing.TB, data *panel.Panel, spec stages.Spec) *stages.Result {
	t.Helper()
	r, err := stages.Estimate(t.Context(), data, spec)
	if err != nil {
		t.Fatal(err)
	}
	if !r.Converged() {
		t.Error("it did not converge")
	}
	return r
}

// papersDesign returns a panel of the paper's size, with its merger and its excluded years.
func papersDesign(markets int, seed uint64) (*model.Model, *panel.Panel, stages.Spec) {
	truth := oracle.Merge(oracle.Chains(markets, 6, seed), 2001)
	data, _ := oracle.Simulate(truth, 31, seed)
	spec := stages.Spec{
		Merger: truth.Merger, Excluded: []panel.Window{{First: 1998, Last: 2000}},
		Revenue: &revenue.Spec{Terms: revenue.Terms([]int{0, 1}, true), Margin: 1},
	}
	before := policy.Efficiency{FirmEffects: true, SizeSpillover: true, MarketEffects: policy.RandomEffects, Starts: effort(1, 2)}
	after := before
	after.EstimateStart = true
	spec.Policy = policy.Spec{Actions: oracle.Actions, Terms: oracle.Terms, EntryAndExit: true, Efficiency: &before}
	spec.PolicyAfter = spec.Policy
	spec.PolicyAfter.Efficiency = &after
	return truth, data, spec
}

func addPolicies(r *record, truth *model.Model, fitted *stages.Result) {
	r.add("before: ", fitted.Regimes[0].Policy.Parameters, oracle.PolicyValues(truth.Firms))
	r.add("after: ", fitted.Regimes[1].Policy.Parameters, oracle.PolicyValues(truth.FirmsAfter))
}

func addRevenues(r *record, truth *model.Model, fitted *stages.Result) {
	for k, prefix := range []string{"before: ", "after: "} {
		r.add(prefix, fitted.Regimes[k].Revenue.Parameters, oracle.FunctionValues(truth.Firms[0].Revenue.Mean))
	}
}

func TestPoliciesAreRecoveredOnBothSidesOfAMerger(t *testing.T) {
	calltest.Long(t)
	policies := newRecord()
	for seed := range uint64(effort(2, 100)) {
		truth, data, spec := papersDesign(47, seed)
		addPolicies(policies, truth, estimate(t, data, spec))
	}
	policies.check(t)
}

func TestTheBootstrapCoversPoliciesAndRevenue(t *testing.T) {
	if !*study {
		t.Skip("it needs -study")
	}
	policies, revenues := newRecord(), newRecord()
	for seed := range uint64(30) {
		truth, data, spec := papersDesign(47, 1000+seed)
		spec.Bootstrap = inference.Bootstrap{Replications: 20, Seed: seed}
		fitted := estimate(t, data, spec)
		addPolicies(policies, truth, fitted)
		addRevenues(revenues, truth, fitted)
	}
	policies.check(t)
	revenues.check(t)
}

// The policy is known here, so that the regression's own standard errors hold.
func TestThePrivateShockCorrectsForACorrelatedError(t *testing.T) {
	corrected, biases := newRecord(), map[revenue.Control][]float64{revenue.Cubic: make([]float64, 7), revenue.None: make([]float64, 7)}
	panels := effort(4, 100)
	for seed := range uint64(panels) {
		truth := oracle.Chains(47, 6, seed)
		for k := range truth.Snapshots[0].Markets {
			truth.Snapshots[0].Markets[k].Effect = 0
		}
		spec := stages.Spec{Policy: policy.Spec{Actions: oracle.Actions, Terms: oracle.Terms, EntryAndExit: true, Efficiency: &policy.Efficiency{FirmEffects: true, SizeSpillover: true, Starts: 1}}}
		for label, value := range oracle.PolicyValues(truth.Firms) {
			spec.Policy.Fixed = append(spec.Policy.Fixed, inference.Fixed{Name: label[0], Firm: label[1], Value: value})
		}
		for _, f := range truth.Firms {
			f.Revenue.ErrorCorrelation = 0.6
		}
		data, _ := oracle.Simulate(truth, 31, seed)
		fitted, known := estimate(t, data, spec).Regimes[0], oracle.FunctionValues(truth.Firms[0].Revenue.Mean)
		known[[2]string{"private_shock"}] = 0.6 * 50
		fit := func(control revenue.Control) []inference.Parameter {
			return revenue.Estimate(data, fitted.Policy.Firms, fitted.Tracks, revenue.Spec{Terms: revenue.Terms([]int{0, 1}, true), Control: control, Margin: 1}).Parameters
		}
		corrected.add("", fit(revenue.Shock), known)
		for control, bias := range biases {
			for k, p := range fit(control)[:len(bias)] {
				bias[k] += (p.Value - known[[2]string{p.Name}]) / p.StandardError / float64(panels)
			}
		}
	}
	corrected.check(t)
	t.Logf("mean errors in standard errors: %.1f with the cubic, and %.1f with no control", biases[revenue.Cubic], biases[revenue.None])
	if !(floats.Norm(biases[revenue.None], math.Inf(1)) >= 3) {
		t.Error("there is no bias to correct")
	}
}

func TestCostsAreRecoveredFromSolvedGames(t *testing.T) {
	calltest.Long(t)
	for _, c := range []struct {
		name     string
		industry func() *oracle.Industry
		panels   int
	}{
		{"six chains", func() *oracle.Industry { return oracle.Oligopoly(6, 8) }, effort(0, 40)},
		{"three chains", func() *oracle.Industry { return oracle.Oligopoly(3, 10) }, effort(3, 0)},
		{"two chains and a moving size", oracle.Duopoly, effort(2, 40)},
		{"one chain and a latent size", oracle.Monopoly, effort(0, 20)},
	} {
		if c.panels == 0 {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			industry, revenues, costs := c.industry(), newRecord(), newRecord()
			if residual := industry.Equilibria[0].Residual; !(residual <= 1e-9) {
				t.Fatalf("the game is solved only to %g", residual)
			}
			for seed := range uint64(c.panels) {
				data, spec := solvedDesign(industry, seed)
				fitted, g := estimate(t, data, spec).Regimes[0], oracle.Costs
				revenues.add("", fitted.Revenue.Parameters, values{
					{"constant"}: 0, {"stores*size"}: industry.BySize, {"stores^2"}: industry.ByOwn, {"stores*rivals"}: industry.ByRivals,
				})
				costs.add("", fitted.Costs.Parameters, values{{"entry"}: g.Entry, {"opened"}: g.Opened, {"closed"}: g.Closed, {"shock"}: g.Shock})
			}
			revenues.check(t)
			costs.check(t)
		})
	}
}

// solvedDesign has 47 markets and 31 years. A monopoly has six times the markets, and its size is hidden.
func solvedDesign(industry *oracle.Industry, seed uint64) (*panel.Panel, stages.Spec) {
	spec := stages.Spec{
		Policy:    policy.Spec{Actions: []int{-1, 0, 1}, EntryAndExit: true},
		Revenue:   &revenue.Spec{Terms: revenue.Terms([]int{0}, false), Margin: 1},
		Costs:     &costs.Spec{Terms: costs.Terms(nil, false, false), Discount: oracle.Costs.Discount, Inequalities: effort(400, 1000), Paths: effort(30, 50), Perturbation: 0.1, Seed: seed},
		Bootstrap: inference.Bootstrap{Replications: effort(10, 20), Seed: seed},
	}
	markets, variables := 47, []term.Variable{term.OwnStores, term.RivalStores, term.Covariate(0)}
	if industry.Equilibria[0].Firms == 1 {
		markets, variables, spec.Policy.Efficiency = 6*47, variables[:1], &policy.Efficiency{Starts: 1}
		spec.Revenue.Terms = []term.Term{term.Of(term.One), term.Of(term.Stores), term.Of(term.Stores, term.Stores), term.Of(term.Stores, term.Efficiency)}
		spec.Revenue.Control = revenue.None
	}
	for _, v := range variables {
		spec.Policy.Terms = append(spec.Policy.Terms, term.Of(v))
	}
	spec.Policy.Sieve = term.Products(variables, 2, func(term.Variable) bool { return false })
	return industry.Panel(markets, 31, seed), spec
}

func TestFixedEffectsBiasRetention(t *testing.T) {
	if !*study {
		t.Skip("it needs -study")
	}
	errors, covered := []float64{}, 0
	for seed := range uint64(30) {
		truth := oracle.Chains(47, 6, seed)
		data, _ := oracle.Simulate(truth, 31, seed)
		efficiency := &policy.Efficiency{FirmEffects: true, SizeSpillover: true, MarketEffects: policy.FixedEffects, Starts: 1}
		fitted := estimate(t, data, stages.Spec{Policy: policy.Spec{Actions: oracle.Actions, Terms: oracle.Terms, EntryAndExit: true, Efficiency: efficiency}})
		for _, p := range fitted.Regimes[0].Policy.Parameters {
			if want := oracle.PolicyValues(truth.Firms)[[2]string{p.Name, p.Firm}]; p.Name == "retention" {
				if errors = append(errors, p.Value-want); math.Abs(p.Value-want) < 1.96*p.StandardError {
					covered++
				}
			}
		}
	}
	bias := stat.Mean(errors, nil)
	t.Logf("retention is off by %.3f, and %d of %d intervals cover", bias, covered, len(errors))
	if !(bias <= -0.04) {
		t.Error("the warning of bias is no longer true")
	}
}
