package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/stream"
)

// bandRefinement is how much finer a grid must be for quantiles than for integrals.
const bandRefinement = 4

// Belief describes the distribution of Z. Lower and Upper are quantiles.
type Belief struct{ Mean, SD, Lower, Upper float64 }

// Moment is what the actions tell of one firm in one market and period, at the fitted parameters.
type Moment struct {
	// Filtered rests on the firm's actions so far, and Smoothed on all of them. Both take the market's effect
	// from the whole panel.
	Filtered, Smoothed Belief
	// Shock is the mean of the private shock ν, given all actions.
	Shock float64
}

// Tracks is indexed as the panel is, by market, series and cell. A series' first cell is empty.
type Tracks [][][]Moment

// Track runs the chosen filter and its smoother. Bands hold a share level of the probability; with
// a level of 0 they are left out, which is quicker.
func (r *Result) Track(ctx context.Context, level float64) (Tracks, error) {
	p := r.problem
	tracks := make(Tracks, len(p.markets))
	for m, market := range p.markets {
		for _, s := range market.series {
			tracks[m] = append(tracks[m], make([]Moment, len(s.steps)+1))
		}
	}
	refinement := 1.0
	if level > 0 {
		refinement = bandRefinement
	}
	pass, coarse := p.passAt(r.at, refinement), p.passAt(r.at, 1)
	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, _, m int) {
		for k, s := range p.markets[m].series {
			if p.firms[s.firm].slots == nil || len(s.steps) == 0 || ctx.Err() != nil {
				continue
			}
			if w.path.set(p.firms[s.firm], s, r.at.theta, r.at.effects[m]); p.Efficiency != nil && p.Efficiency.Particles > 0 {
				w.swarm.run(&w.path, p.Efficiency.Particles, stream.New(p.Efficiency.Seed, stream.Particles, 0, m, k))
				w.swarm.track(tracks[m][k][1:], level)
			} else {
				w.filter.run(&w.path, pass.ladders[s.firm], tracks[m][k][1:], level)
			}
			if level > 0 && r.MarketEffects != nil && r.MarketEffects[m].StandardError > 0 {
				r.widen(w, coarse.ladders[s.firm], m, s, tracks[m][k][1:])
			}
		}
	})
	return tracks, err
}

// widen adds the doubt about a market's effect to a series' beliefs. The mean of Z is close to linear in
// the effect, so that is how far it moves with one standard error.
func (r *Result) widen(w *worker, grids *ladder, m int, s series, moments []Moment) {
	var moved [2][]Moment
	for side, sign := range []float64{1, -1} {
		moved[side] = make([]Moment, len(moments))
		w.path.set(r.problem.firms[s.firm], s, r.at.theta, r.at.effects[m]+sign*r.MarketEffects[m].StandardError)
		w.filter.run(&w.path, grids, moved[side], 0)
	}
	for t := range moments {
		moments[t].Filtered.widen((moved[0][t].Filtered.Mean - moved[1][t].Filtered.Mean) / 2)
		moments[t].Smoothed.widen((moved[0][t].Smoothed.Mean - moved[1][t].Smoothed.Mean) / 2)
	}
}

// widen adds an independent normal error.
func (b *Belief) widen(sd float64) {
	if b.SD > 0 {
		factor := math.Hypot(b.SD, sd) / b.SD
		b.SD, b.Lower, b.Upper = factor*b.SD, b.Mean+factor*(b.Lower-b.Mean), b.Mean+factor*(b.Upper-b.Mean)
	}
}

func (f *filter) run(p *path, grids *ladder, moments []Moment, level float64) {
	if !math.IsInf(f.forward(p, grids), 0) {
		f.backward()
		f.track(moments, level)
	}
}

func (f *filter) track(moments []Moment, level float64) {
	for t := range moments {
		prior, future, atLower, atUpper := f.row(f.prior, t), f.row(f.future, t), f.row(f.atLower, t), f.row(f.atUpper, t)
		for j, weight := range f.weights {
			moments[t].Shock += weight * prior[j] * future[j] * (atLower[j] - atUpper[j])
		}
		mass := floats.MulTo(f.scratch, f.weights, prior)
		floats.Mul(mass, f.row(f.chance, t))
		moments[t].Filtered = f.belief(t, f.nodes, mass, f.spacing, level)
		floats.Mul(mass, future)
		moments[t].Smoothed = f.belief(t, f.nodes, mass, f.spacing, level)
	}
}

func (s *swarm) track(moments []Moment, level float64) {
	order, mass := make([]int, s.size), make([]float64, s.size)
	for t := range moments {
		x, smoothed := slices.Clone(s.at(s.x, t)), s.at(s.smoothed, t)
		floats.Argsort(x, order)
		belief := func(weights []float64) Belief {
			for j, k := range order {
				mass[j] = weights[k]
			}
			return s.of.belief(t, x, mass, 0, level)
		}
		moments[t] = Moment{belief(s.at(s.filtered, t)), belief(smoothed), -floats.Dot(smoothed, s.at(s.byLower, t)) - floats.Dot(smoothed, s.at(s.byUpper, t))}
	}
}

// belief describes Z at a step, given masses at rising values of x, each spread evenly over a width.
func (p *path) belief(t int, x, mass []float64, width, level float64) Belief {
	mean, sd := stat.PopMeanStdDev(x, mass)
	b := Belief{Mean: p.known[t] + p.sigma*mean}
	if sd > 0 {
		b.SD = p.sigma * sd
	}
	quantile := func(share float64) float64 {
		j := 0
		for ; j < len(x)-1 && share > mass[j]; j++ {
			share -= mass[j]
		}
		return p.known[t] + p.sigma*(x[j]+width*(min(share/mass[j], 1)-0.5))
	}
	if level > 0 {
		b.Lower, b.Upper = quantile((1-level)/2), quantile((1+level)/2)
	}
	return b
}
