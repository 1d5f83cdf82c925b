package policy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/numtest"
	"github.com/mergerlab/mergerlab/services/retail/inference"
	"github.com/mergerlab/mergerlab/services/retail/internal/oracle"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// smallProblem has every kind of parameter, and periods that are not observed. Its point is no maximum.
func smallProblem(effects MarketEffects, byFirm bool) (*problem, point) {
	truth := oracle.Chains(16, 2, 3)
	for k := range truth.Snapshots[0].Markets {
		truth.Snapshots[0].Markets[k].Chains[k%2].Stores = k % 7
	}
	data, _ := oracle.Simulate(truth, 7, 3)
	p := must(newProblem(data.Excluding(panel.Window{First: 1985, Last: 1985}), Spec{
		Actions: []int{-5, 0, 2, 10}, Terms: oracle.Terms[:3], ByFirm: byFirm, EntryAndExit: true,
		Efficiency: &Efficiency{FirmEffects: true, SizeSpillover: true, EstimateStart: true, MarketEffects: effects},
	}, nil))
	x, random := p.pointAt(slices.Clone(p.initial)), rand.New(rand.NewPCG(1, 1))
	for k, c := range p.coordinates {
		if c.free() {
			x.theta[k] += 0.1 * c.unit * random.Float64()
		}
		if c.Name == "retention" || c.Name == "shock_sd" {
			x.theta[k] += 0.55
		}
	}
	return p, x
}

func TestDerivativesMatchFiniteDifferences(t *testing.T) {
	for _, c := range []struct {
		effects MarketEffects
		byFirm  bool
	}{{NoEffects, true}, {FixedEffects, false}, {RandomEffects, false}} {
		p, x := smallProblem(c.effects, c.byFirm)
		p.coarse = true
		must(p.logLikelihood(t.Context(), x))
		at := must(p.passAt(x, 1).evaluate(t.Context()))
		// differences takes a step each way in one number.
		differences := func(number *float64, step float64) (slope float64, gradient, effectSlopes []float64) {
			value := *number
			*number = value + step
			up := must(p.passAt(x, 1).evaluate(t.Context()))
			*number = value - step
			down := must(p.passAt(x, 1).evaluate(t.Context()))
			*number = value
			floats.Scale(1/(2*step), floats.SubTo(up.gradient, up.gradient, down.gradient))
			floats.Scale(1/(2*step), floats.SubTo(up.effectSlopes, up.effectSlopes, down.effectSlopes))
			return (up.logLikelihood - down.logLikelihood) / (2 * step), up.gradient, up.effectSlopes
		}
		near := func(what string, got, want, unit float64) {
			numtest.Near(t, fmt.Sprint(c, what), got*unit, want*unit, 1e-3+1e-5*math.Abs(want*unit))
		}
		n := len(x.theta)
		for k, a := range p.coordinates {
			if !a.free() {
				continue
			}
			slope, row, _ := differences(&x.theta[k], 1e-4*a.unit)
			near(a.Label(), at.gradient[k], slope, a.unit)
			for j, b := range p.coordinates {
				if b.free() {
					near(a.Label()+" and "+b.Label(), at.hessian[k*n+j], row[j], a.unit*b.unit)
				}
			}
		}
		if c.effects == FixedEffects {
			slope, row, bends := differences(&x.effects[1], 1e-4)
			near("effect", at.effectSlopes[1], slope, 1)
			near("effect twice", at.effectBends[1], bends[1], 1)
			for j, b := range p.coordinates {
				near("effect and "+b.Label(), at.cross[n+j], row[j], b.unit)
			}
		}
	}
}

func TestRandomEffectsMatchPlainIntegration(t *testing.T) {
	p, x := smallProblem(RandomEffects, false)
	x.theta[len(x.theta)-1] = 0.4
	pass, want := p.passAt(x, 1), 0.0
	for m := range p.markets {
		var parts []float64
		for u := -6.0; u <= 6; u += 0.125 {
			parts = append(parts, pass.conditional(t.Context(), new(worker), m, pass.effectAt(m, u), false)+distuv.UnitNormal.LogProb(u)+math.Log(0.125))
		}
		want += floats.LogSumExp(parts)
	}
	numtest.Near(t, "log-likelihood", must(p.logLikelihood(t.Context(), x)), want, 1e-4)
}

// The oracle inverts the whole information matrix, bordered by the constraint on the effects.
func TestEliminatingFixedEffectsMatchesTheFullMatrix(t *testing.T) {
	data, _ := oracle.Simulate(oracle.Chains(6, 3, 1), 25, 1)
	r := must(Estimate(t.Context(), data, Spec{
		Actions: []int{-5, 0, 2, 10}, Terms: oracle.Terms[:3], Fixed: []inference.Fixed{{Name: "shock_sd", Value: 0.7}},
		Efficiency: &Efficiency{FirmEffects: true, Common: true, MarketEffects: FixedEffects, Starts: 1},
	}))
	p := r.problem
	e := must(p.passAt(r.at, 1).evaluate(t.Context()))
	var free []int
	for k, c := range p.coordinates {
		if c.free() {
			free = append(free, k)
		}
	}
	n, size := len(r.at.theta), len(free)+len(p.markets)+1
	full := mat.NewSymDense(size, nil)
	for i, k := range free {
		for j, l := range free {
			full.SetSym(i, j, -e.hessian[k*n+l])
		}
		for m := range p.markets {
			full.SetSym(i, len(free)+m, -e.cross[m*n+k])
			full.SetSym(len(free)+m, len(free)+m, -e.effectBends[m])
			full.SetSym(len(free)+m, size-1, 1)
		}
	}
	var inverse mat.Dense
	if err := inverse.Inverse(full); err != nil || !r.Converged {
		t.Fatal(err, r.Converged)
	}
	last := len(free) - 1
	numtest.Near(t, p.coordinates[free[last]].Label(), p.coordinates[free[last]].StandardError, math.Sqrt(inverse.At(last, last)), 1e-8)
	numtest.Near(t, "a market's effect", r.MarketEffects[2].StandardError, math.Sqrt(inverse.At(last+3, last+3)), 1e-8)
	numtest.Near(t, "the sum of effects", floats.Sum(r.at.effects), 0, 1e-10)
}

func TestTwinMarketsCountInFull(t *testing.T) {
	p, x := smallProblem(RandomEffects, false)
	var thrice []int
	for m := range p.markets {
		thrice = append(thrice, m, m, m)
	}
	q := must(newProblem(p.panel.Resample(thrice), p.Spec, p.traits))
	y := q.pointAt(q.internal(p.natural(x.theta)))
	numtest.Near(t, "log-likelihood", must(q.logLikelihood(t.Context(), y)), 3*must(p.logLikelihood(t.Context(), x)), 1e-8)
	if q.markets[0].copies != 3 {
		t.Errorf("%d copies", q.markets[0].copies)
	}
}
