package revenue_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/policy"
	"github.com/mergerlab/mergerlab/services/retail/revenue"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// truth holds the coefficients of the standard terms in the simulated sales.
var truth = []float64{100, 20, 3, -0.5, -1, 8}

// firms open a store if 0.5·income + Z + ν is above 0.
var firms = []model.Firm{firm("a"), firm("b")}

func firm(name string) model.Firm {
	return model.Firm{
		Name:    name,
		Actions: []int{0, 1},
		Cutoffs: []float64{0},
		Index:   []term.Coefficient{{Term: term.Of(term.Covariate(0)), Value: 0.5}},
	}
}

// state is what the error in a firm's sales may depend on.
type state struct {
	firm string
	// opening is the probability that the policy gives to opening a store.
	opening float64
	// shock is the private shock, and noise is an independent standard normal draw.
	shock, noise float64
}

// simulated returns 500 markets with one observation of each firm, and tracks that know Z and the private shock exactly.
func simulated(t *testing.T, salesError func(state) float64) (*panel.Panel, policy.Tracks) {
	t.Helper()
	random := rand.New(rand.NewPCG(1, 2))
	var (
		rows   []panel.Row
		tracks policy.Tracks
	)
	for m := range 500 {
		income := random.NormFloat64()
		stores := []float64{float64(1 + random.IntN(6)), float64(1 + random.IntN(6))}
		var track [][]policy.Moment
		for k, f := range firms {
			z, shock := random.NormFloat64(), random.NormFloat64()
			track = append(track, []policy.Moment{{}, {Smoothed: policy.Belief{Mean: z}, Shock: shock}})

			n, rivals := stores[k], stores[1-k]
			mean := truth[0] + n*(truth[1]+truth[2]*income+truth[3]*n+truth[4]*rivals) + truth[5]*z
			s := state{firm: f.Name, opening: distuv.UnitNormal.CDF(0.5*income + z), shock: shock, noise: random.NormFloat64()}

			before := panel.Row{Market: fmt.Sprint(m), Firm: f.Name, Stores: n, Covariates: []float64{income}}
			now := before
			now.Period = 1
			now.Sales = mean + salesError(s)
			if 0.5*income+z+shock > 0 {
				before.Stores--
			}
			rows = append(rows, before, now)
		}
		tracks = append(tracks, track)
	}
	data, err := panel.New(rows, []string{"income"})
	if err != nil {
		t.Fatal(err)
	}
	return data, tracks
}

func estimate(t *testing.T, spec revenue.Spec, salesError func(state) float64) *revenue.Result {
	t.Helper()
	data, tracks := simulated(t, salesError)
	spec.Terms = revenue.Terms([]int{0}, true)
	return revenue.Estimate(data, firms, tracks, spec)
}

func has(r *revenue.Result, code inference.Code) bool {
	return slices.ContainsFunc(r.Caveats, func(c inference.Caveat) bool { return c.Code == code })
}

func TestTheCubicTakesUpAnErrorThatFollowsThePredictedChange(t *testing.T) {
	r := estimate(t, revenue.Spec{Control: revenue.Cubic, Margin: 0.2}, func(s state) float64 {
		return 4*s.opening - 6*s.opening*s.opening*s.opening
	})
	// The constant also takes up the mean of the error, so it is not compared.
	want := slices.Concat(truth, []float64{4, 0, -6})
	for k := 1; k < len(want); k++ {
		numtest.Near(t, r.Parameters[k].Name, r.Parameters[k].Value, want[k], 1e-8)
	}
	if fitted := r.Revenues["a"]; fitted != r.Revenues["b"] || len(fitted.Mean) != len(truth) || fitted.Margin != 0.2 {
		t.Errorf("the pooled revenue is %+v", fitted)
	}
}

// An error of 3·ν + 4·noise has a standard deviation of 5, and a correlation of 0.6 with the private shock ν.
func TestAnErrorThatFollowsThePrivateShockIsMeasuredOrNoticed(t *testing.T) {
	correlated := func(s state) float64 { return 3*s.shock + 4*s.noise }
	r := estimate(t, revenue.Spec{Control: revenue.Shock}, correlated)
	for k, c := range r.Revenues["a"].Mean {
		numtest.Near(t, r.Parameters[k].Name, c.Value, truth[k], 4*r.Parameters[k].StandardError)
	}
	// The tolerances are some three standard errors for 1,000 observations.
	numtest.Near(t, "the standard deviation", r.Revenues["a"].ErrorSD, 5, 0.35)
	numtest.Near(t, "the correlation", r.Revenues["a"].ErrorCorrelation, 0.6, 0.06)

	if !has(estimate(t, revenue.Spec{Control: revenue.Cubic}, correlated), inference.SalesFollowShock) {
		t.Error("the cubic hid a correlated error")
	}
	independent := estimate(t, revenue.Spec{Control: revenue.None}, func(s state) float64 { return 4 * s.noise })
	if independent.Caveats != nil {
		t.Error(independent.Caveats)
	}
}

func TestAFirmWithoutSalesHasNoRevenueOfItsOwn(t *testing.T) {
	r := estimate(t, revenue.Spec{Control: revenue.None, ByFirm: true}, func(s state) float64 {
		if s.firm == "b" {
			return math.NaN()
		}
		return 0
	})
	if r.Revenues["b"] != nil || !has(r, inference.NoSales) || len(r.Fits) != 1 || r.Fits[0].Observations != 500 {
		t.Error(r.Fits, r.Caveats)
	}
	for k, c := range r.Revenues["a"].Mean {
		numtest.Near(t, r.Parameters[k].Name, c.Value, truth[k], 1e-8)
	}
}

func TestNegativeRevenueIsNoticed(t *testing.T) {
	r := estimate(t, revenue.Spec{Control: revenue.None}, func(s state) float64 { return s.noise - 130 })
	if !has(r, inference.NegativeRevenue) {
		t.Error(r.Caveats)
	}
}
