package valuation

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// equation is one of the three, in coordinates whose regressors are uncorrelated and have a mean square of 1.
// The first is the constant.
type equation struct {
	basis regression.Basis
	// kept lists the design's columns that are in the basis, and first is the place of its parameters.
	kept  []int
	first int
	// rows holds the regressors of each station.
	rows [][]float64
}

func newEquation(d Design, first int) *equation {
	e, n := &equation{first: first}, len(d[0])
	for k, column := range d {
		if _, added := e.basis.Add(column); added {
			e.kept = append(e.kept, k)
		}
	}
	for i := range n {
		row := make([]float64, len(e.kept))
		for k := range row {
			row[k] = e.basis.Column(k)[i] * math.Sqrt(float64(n))
		}
		e.rows = append(e.rows, row)
	}
	return e
}

func (e *equation) part(x []float64) []float64 { return x[e.first:][:len(e.kept)] }

// original turns its part of a vector into the coefficients of the kept columns, in place.
func (e *equation) original(x []float64) {
	e.basis.Coefficients(e.part(x), floats.ScaleTo(make([]float64, len(e.kept)), math.Sqrt(float64(len(e.rows))), e.part(x)))
}

// shock is a station's in one draw: ε, and its revenue.
type shock struct{ epsilon, revenue float32 }

// simulator predicts the moments. Its parameters are the equations', and then σ.
type simulator struct {
	CashFlows
	equations [3]*equation
	size      int
	// shocks are by draw and station.
	shocks [][]shock
	// moments lists those that are given, and starts holds each group's first.
	moments []Moment
	starts  []int
}

// newSimulator draws an imputed revenue from its log-normal distribution, since it spreads cash flows as ε does.
func (c CashFlows) newSimulator() *simulator {
	s := &simulator{CashFlows: c, shocks: make([][]shock, c.Draws)}
	for k, d := range c.Designs {
		s.equations[k] = newEquation(d.head(len(c.Revenues)), s.size)
		s.size += len(s.equations[k].kept)
	}
	s.size++
	random, errors := rand.New(rand.NewPCG(c.Seed, 0x9e3779b97f4a7c15)), make([]float64, len(c.Revenues))
	for d := range s.shocks {
		for i := range errors {
			errors[i] = random.NormFloat64()
		}
		s.shocks[d] = make([]shock, len(c.Revenues))
		for i, r := range c.Revenues {
			s.shocks[d][i] = shock{float32(random.NormFloat64()), float32(r.Amount * math.Exp(r.Deviation*(errors[r.SharedWith]-r.Deviation/2)))}
		}
	}
	for g, group := range c.Groups {
		s.starts = append(s.starts, len(s.moments))
		for kind, observed := range group.Moments {
			if !math.IsNaN(observed) {
				s.moments = append(s.moments, Moment{Group: g, Kind: Kind(kind), Observed: observed})
			}
		}
	}
	s.starts = append(s.starts, len(s.moments))
	return s
}

// parts are a station's at some parameters.
type parts struct{ share, otherRevenue, fixedCost float64 }

func (s *simulator) parts(x []float64) (all []parts, defined bool) {
	all = make([]parts, len(s.Revenues))
	for i := range all {
		index := func(k int) float64 { return floats.Dot(s.equations[k].rows[i], s.equations[k].part(x)) }
		all[i] = parts{index(RetainedShare), math.Exp(index(OtherRevenue)), math.Exp(index(FixedCost))}
		if !(math.Abs(all[i].share)+all[i].otherRevenue+all[i].fixedCost < 1e100) {
			return nil, false
		}
	}
	return all, true
}

// draw lists a group's cash flows in one.
func (s *simulator) draw(list []ranked, members []int, all []parts, sigma float64, shocks []shock) {
	for m, i := range members {
		p, shock := &all[i], shocks[i]
		list[m] = ranked{p.share*float64(shock.revenue) + p.otherRevenue - p.fixedCost + sigma*float64(shock.epsilon), int32(m)}
	}
}

// tally is a moment's value as a sum over a group's members: a weight on each one's revenue, other revenue and
// fixed cost, and a mean ε.
type tally struct {
	revenue, otherRevenue, fixedCost []float64
	epsilon                          float64
}

// tallies returns a group's, by kind. A mean is exact, and a quartile is averaged over the draws.
func (s *simulator) tallies(group *Group, all []parts, sigma float64, withQuartiles bool) (t [Kinds]tally) {
	n := len(group.Members)
	even, none := slices.Repeat([]float64{1 / float64(n)}, n), make([]float64, n)
	t[CashFlowMean], t[OtherRevenueMean], t[FixedCostMean] = tally{make([]float64, n), even, floats.ScaleTo(make([]float64, n), -1, even), 0}, tally{none, even, none, 0}, tally{none, none, even, 0}
	for m, i := range group.Members {
		t[CashFlowMean].revenue[m] = s.Revenues[i].Amount / float64(n)
	}
	if !withQuartiles || !group.hasQuartile() {
		return t
	}
	list, three := make([]ranked, n), t[FirstQuartile:][:3]
	for q := range three {
		three[q] = tally{revenue: make([]float64, n), otherRevenue: make([]float64, n)}
	}
	for _, shocks := range s.shocks {
		s.draw(list, group.Members, all, sigma, shocks)
		for q, b := range quartiles(list) {
			for side, m := range [2]int32{b.low.member, b.high.member} {
				weight, shock := [2]float64{1 - b.part, b.part}[side]/float64(s.Draws), shocks[group.Members[m]]
				three[q].revenue[m] += weight * float64(shock.revenue)
				three[q].otherRevenue[m] += weight
				three[q].epsilon += weight * float64(shock.epsilon)
			}
		}
	}
	for q := range three {
		three[q].fixedCost = floats.ScaleTo(make([]float64, n), -1, three[q].otherRevenue)
	}
	return t
}

// gaps returns the predicted moments less the observed, over a unit, and their Jacobian. A draw's quartile moves
// with the stations at which it lies. Without quartiles, their gaps are 0.
func (s *simulator) gaps(ctx context.Context, x []float64, unit float64, withQuartiles bool) (gaps []float64, jacobian [][]float64, err error) {
	all, defined := s.parts(x)
	if !defined {
		return nil, nil, leastsquares.ErrUndefined
	}
	sigma := x[s.size-1]
	gaps, jacobian = make([]float64, len(s.moments)), make([][]float64, s.size)
	for k := range jacobian {
		jacobian[k] = make([]float64, len(gaps))
	}
	err = parallel.For(progress.WithListener(ctx, nil), "", len(s.Groups), func(_ context.Context, g int) error {
		tallies, slope := s.tallies(&s.Groups[g], all, math.Abs(sigma), withQuartiles), make([]float64, s.size)
		for n := s.starts[g]; n < s.starts[g+1]; n++ {
			t := &tallies[s.moments[n].Kind]
			if t.revenue == nil {
				continue
			}
			clear(slope)
			predicted := math.Abs(sigma) * t.epsilon
			for m, i := range s.Groups[g].Members {
				other, fixed := t.otherRevenue[m]*all[i].otherRevenue, t.fixedCost[m]*all[i].fixedCost
				predicted += t.revenue[m]*all[i].share + other + fixed
				for k, weight := range [3]float64{t.revenue[m], other, fixed} {
					if weight != 0 {
						floats.AddScaled(s.equations[k].part(slope), weight, s.equations[k].rows[i])
					}
				}
			}
			gaps[n], slope[s.size-1] = (predicted-s.moments[n].Observed)/unit, math.Copysign(1, sigma)*t.epsilon
			for k, d := range slope {
				jacobian[k][n] = d / unit
			}
		}
		return nil
	})
	return gaps, jacobian, err
}

// deviations returns, for each draw, how far each moment lies from its mean over the draws.
func (s *simulator) deviations(ctx context.Context, x []float64) ([][]float64, error) {
	all, _ := s.parts(x)
	byDraw, mean := make([][]float64, s.Draws), make([]float64, len(s.moments))
	err := parallel.For(ctx, "standard errors", s.Draws, func(_ context.Context, d int) error {
		byDraw[d] = make([]float64, len(s.moments))
		var list []ranked
		for g, group := range s.Groups {
			list = slices.Grow(list[:0], len(group.Members))[:len(group.Members)]
			s.draw(list, group.Members, all, math.Abs(x[s.size-1]), s.shocks[d])
			var values [Kinds]float64
			for _, r := range list {
				values[CashFlowMean] += r.value / float64(len(list))
			}
			for q, b := range quartiles(list) {
				values[FirstQuartile+Kind(q)] = b.value()
			}
			for n := s.starts[g]; n < s.starts[g+1]; n++ {
				byDraw[d][n] = values[s.moments[n].Kind]
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, values := range byDraw {
		floats.AddScaled(mean, 1/float64(s.Draws), values)
	}
	for _, values := range byDraw {
		floats.Sub(values, mean)
	}
	return byDraw, nil
}
