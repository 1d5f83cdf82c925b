package platform_test

import (
	"flag"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/calltest"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
)

// The tests in this file run a few panels. With -study they run those behind docs/platform-validation.md.
var study = flag.Bool("study", false, "run the full recovery study, which takes some 5 minutes")

func panels(quick, full uint64) uint64 {
	if *study {
		return full
	}
	return quick
}

// coverage holds, for each figure, its errors and how far they are toward the end of a 95% interval.
type coverage map[string][2][]float64

func (c coverage) add(name string, truth, estimate, lower, upper float64) {
	reach := upper - estimate
	if truth < estimate {
		reach = estimate - lower
	}
	c[name] = [2][]float64{append(c[name][0], estimate-truth), append(c[name][1], (estimate-truth)/reach)}
}

func (c coverage) addFit(t *testing.T, r *platformv1.EstimateDemandResponse, truth map[string]float64) {
	t.Helper()
	if !r.GetConverged() || len(r.GetCoefficients()) != len(truth) {
		t.Fatal(r.GetCoefficients(), r.GetWarnings())
	}
	for _, p := range r.GetCoefficients() {
		name := p.GetSide() + " " + p.GetName()
		c.add(name, truth[name], p.GetEstimate(), p.GetLower(), p.GetUpper())
	}
}

// check requires intervals that cover at about their rate, and are not too wide.
func (c coverage) check(t *testing.T) {
	t.Helper()
	var all, covered, squares float64
	for _, name := range slices.Sorted(maps.Keys(c)) {
		inside := 0.0
		for _, x := range c[name][1] {
			if all, squares = all+1, squares+1.96*1.96*x*x; math.Abs(x) <= 1 {
				inside++
			}
		}
		covered += inside
		t.Logf("%-34s bias %9.5f  sd %8.5f  covered %3.0f of %d", name, stat.Mean(c[name][0], nil), stat.StdDev(c[name][0], nil), inside, len(c[name][0]))
	}
	// A panel's figures are correlated, so count three of them as one.
	rate, spread := covered/all, math.Sqrt(squares/all)
	if t.Logf("%.1f%% cover; errors are %.2f standard errors", 100*rate, spread); rate < 0.93-2*math.Sqrt(3*0.05*0.95/all) || spread < 0.5 || spread > 1.6 {
		t.Error("the intervals do not cover at about their rate")
	}
}

func TestTwoSidedDemandAndItsMergerAreRecovered(t *testing.T) {
	calltest.Long(t)
	parameters, effects, rejected := coverage{}, coverage{}, 0
	for seed := range panels(4, 200) {
		titles, elsewhere := publishing(t, 1+seed)
		s := load(t, "publishing-estimate", "")
		request := s.Request.(*platformv1.EstimateDemandRequest)
		request.Products = titles.table()
		for _, side := range request.GetSides() {
			side.BuiltInstruments.OtherSegments.Table = elsewhere.table()
		}
		fitted := call[*platformv1.EstimateDemandResponse](t, s)
		if parameters.addFit(t, fitted, publishingTruth); fitted.GetHansenPValue() < 0.05 {
			rejected++
		}

		s = load(t, "publishing-merger", "")
		deal := s.Request.(*platformv1.SimulateMergerRequest)
		deal.Products, deal.Demand, deal.Seed = titles.table(), fitted.GetDemand(), seed
		intervals := call[*platformv1.SimulateMergerResponse](t, s).GetTotalIntervals()
		for k, side := range publishingSides() {
			deal.Demand.Sides[k].Demand, deal.Bootstrap = side.GetDemand(), nil
		}
		for k, truth := range call[*platformv1.SimulateMergerResponse](t, s).GetTotals() {
			for j, value := range []float64{truth.GetPriceChange(), truth.GetQuantityChange(), truth.GetSurplusChange(), truth.GetProfitChange()} {
				row := intervals[4*k+j]
				effects.add(row.GetSide()+" "+row.GetMeasure(), value, row.GetEstimateChange(), row.GetLowerChange(), row.GetUpperChange())
			}
		}
	}
	parameters.check(t)
	effects.check(t)
	if t.Logf("Hansen's test rejects %d times at 5%%", rejected); *study && rejected > 20 {
		t.Error("that is too often")
	}
}

func TestRandomCoefficientsAreRecovered(t *testing.T) {
	parameters := coverage{}
	for seed := range panels(6, 200) {
		pots, agents, income := yogurt(t, 1+seed)
		s := load(t, "yogurt-estimate", "")
		request := s.Request.(*platformv1.EstimateDemandRequest)
		random := request.GetSides()[0].GetRandomCoefficients()
		request.Products, random.Agents = pots.table(), agents.table()
		random.MicroMoments[0].Value = new(income + 0.01*rand.New(rand.NewPCG(seed, 3)).NormFloat64())
		parameters.addFit(t, call[*platformv1.EstimateDemandResponse](t, s), yogurtTruth)
	}
	parameters.check(t)
}
