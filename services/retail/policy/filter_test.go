package policy

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
)

// logBetween is the plain way to log(Φ(upper) − Φ(lower)): Simpson's rule on the density, rescaled by
// its highest value.
func logBetween(lower, upper float64) float64 {
	peak := max(lower, min(upper, 0))
	reach := 9 / max(1, math.Abs(peak)/4)
	from, to := max(lower, peak-reach), min(upper, peak+reach)
	const n = 4000
	sum := 0.0
	for k := 0; k <= n; k++ {
		x, weight := from+(to-from)*float64(k)/n, float64(2+2*(k%2))
		if k == 0 || k == n {
			weight = 1
		}
		sum += weight * math.Exp((peak*peak-x*x)/2)
	}
	return math.Log(sum*(to-from)/(3*n)/math.Sqrt(2*math.Pi)) - peak*peak/2
}

func TestIntervalsKeepTheirDigitsFarIntoTheTails(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range [][2]float64{{-1, 2}, {0, 0.3}, {-inf, -0.4}, {-inf, 3}, {5, inf}, {8, 8.1}, {-26, -24}, {60, inf}, {-inf, -300}, {99, 100}} {
		logFactor := rescaling(c[0], c[1], 0, 0)
		got := math.Log(between(c[0], c[1], density(c[0], logFactor), density(c[1], logFactor))) - logFactor
		numtest.Near(t, fmt.Sprint(c), got, logBetween(c[0], c[1]), 1e-9)
	}
}

// plainFilter is the textbook's forward recursion, in logarithms, on a wide and fine grid. It returns the
// log-likelihood and the last step's filtered mean of x.
func plainFilter(lower, upper []float64, delta, sigma float64) (logLikelihood, mean float64) {
	nodes := floats.Span(make([]float64, 551), -22, 22)
	logSpacing, logMass, terms := math.Log(nodes[1]-nodes[0]), make([]float64, len(nodes)), make([]float64, len(nodes))
	for t := range lower {
		before := slices.Clone(logMass)
		for j, x := range nodes {
			if logMass[j] = distuv.UnitNormal.LogProb(x); t > 0 {
				for i, from := range nodes {
					terms[i] = before[i] + distuv.Normal{Mu: delta * from, Sigma: math.Sqrt(1 - delta*delta)}.LogProb(x)
				}
				logMass[j] = floats.LogSumExp(terms)
			}
			logMass[j] += logSpacing + logBetween(lower[t]-sigma*x, upper[t]-sigma*x)
		}
	}
	logLikelihood = floats.LogSumExp(logMass)
	for j, x := range nodes {
		mean += x * math.Exp(logMass[j]-logLikelihood)
	}
	return logLikelihood, mean
}

func TestTheGridFilterMatchesThePlainRecursion(t *testing.T) {
	inf := math.Inf(1)
	for name, c := range map[string]struct {
		lower, upper []float64
		delta, sigma float64
	}{
		"ordinary":        {[]float64{-0.5, 1, -inf, 0.2}, []float64{0.4, inf, -1, 1}, 0.7, 0.56},
		"with a gap":      {[]float64{1, -inf, 1}, []float64{2, inf, 2}, -0.6, 1.5},
		"persistent":      {[]float64{2, 2, -inf, 2}, []float64{inf, inf, 0, inf}, 0.99, 2},
		"far in the tail": {[]float64{12, 12, 12}, []float64{inf, inf, inf}, 0.8, 1},
		"a sudden jump":   {[]float64{-inf, 14}, []float64{-6, inf}, 0.9, 4},
		"past underflow":  {[]float64{-inf, 50}, []float64{-45, inf}, 0.3, 0.1},
	} {
		p := &path{steps: make([]step, len(c.lower)), known: make([]float64, len(c.lower)), lower: c.lower, upper: c.upper, sigma: c.sigma}
		want, mean := plainFilter(c.lower, c.upper, c.delta, c.sigma)
		var f filter
		numtest.Near(t, name, f.forward(p, newLadder(c.delta, c.sigma, 1)), want, 1e-6)
		moments := make([]Moment, len(c.lower))
		f.backward()
		f.track(moments, 0)
		numtest.Near(t, name+", filtered mean", moments[len(moments)-1].Filtered.Mean, c.sigma*mean, 1e-5)
	}
}

// With one step, x and ν given the action are those of a truncated normal sum.
func TestOneStepHasItsClosedForm(t *testing.T) {
	const sigma, bound = 1.5, 0.7
	p := &path{steps: make([]step, 1), known: []float64{10}, lower: []float64{bound}, upper: []float64{math.Inf(1)}, sigma: sigma}
	sd := math.Sqrt(1 + sigma*sigma)
	chance := distuv.UnitNormal.Survival(bound / sd)
	hazard := distuv.UnitNormal.Prob(bound/sd) / chance
	var f filter
	numtest.Near(t, "log-likelihood", f.forward(p, newLadder(0.5, sigma, bandRefinement)), math.Log(chance), 1e-9)
	moments := make([]Moment, 1)
	f.backward()
	f.track(moments, 0.9)
	numtest.Near(t, "Z", moments[0].Smoothed.Mean, 10+sigma*sigma*hazard/sd, 1e-8)
	numtest.Near(t, "ν", moments[0].Shock, hazard/sd, 1e-8)
	posterior := func(z float64) float64 {
		return distuv.Normal{Sigma: sigma}.Prob(z) * distuv.UnitNormal.Survival(bound-z) / chance
	}
	numtest.Near(t, "the band's mass", quad.Fixed(posterior, moments[0].Smoothed.Lower-10, moments[0].Smoothed.Upper-10, 50, nil, 0), 0.9, 0.002)
}
