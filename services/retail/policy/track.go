package policy

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

const (
	// bandRefinement is how much finer a grid must be for quantiles than for integrals.
	bandRefinement = 4
	// trackingRound chooses the particle filter's random numbers for tracks. Estimation uses the rounds from 1 on.
	trackingRound = 0
)

// Belief describes the distribution of Z. Lower and Upper are quantiles.
type Belief struct{ Mean, SD, Lower, Upper float64 }

// Moment is what the actions tell of one firm in one market and period, at the fitted parameters.
type Moment struct {
	// Filtered rests on the firm's actions so far, and Smoothed on all of its actions. Both take the market's effect
	// from the whole panel.
	Filtered, Smoothed Belief
	// Shock is the mean of the private shock ν, given all actions.
	Shock float64
}

// Tracks is indexed as the panel is, by market, series and cell. A series' first cell is empty.
type Tracks [][][]Moment

// Track runs the chosen filter and its smoother. Bands hold a share level of the probability. With a level of 0 they
// are left out, which is quicker.
func (r *Result) Track(ctx context.Context, level float64) (Tracks, error) {
	p := r.problem
	tracks := make(Tracks, len(p.markets))
	for m, market := range p.markets {
		for _, s := range market.series {
			tracks[m] = append(tracks[m], make([]Moment, len(s.steps)+1))
		}
	}
	refinement := float64(unrefined)
	if level > 0 {
		refinement = bandRefinement
	}
	fineGrids := p.passAt(r.at, refinement).ladders
	coarseGrids := p.passAt(r.at, unrefined).ladders

	err := p.eachMarket(ctx, func(ctx context.Context, w *worker, _, m int) {
		for k, s := range p.markets[m].series {
			f := p.firms[s.firm]
			if f.slots == nil || len(s.steps) == 0 || ctx.Err() != nil {
				continue
			}
			moments := tracks[m][k][1:]
			w.path.set(f, s, r.at.theta, r.at.effects[m])
			if p.usesParticles() {
				w.swarm.run(&w.path, p.Efficiency.Particles, p.particleStream(trackingRound, m, k))
				w.swarm.track(moments, level)
			} else {
				w.filter.run(&w.path, fineGrids[s.firm], moments, level)
			}
			if level > 0 && r.MarketEffects != nil && r.MarketEffects[m].StandardError > 0 {
				r.widen(w, coarseGrids[s.firm], m, s, moments)
			}
		}
	})
	return tracks, err
}

// widen adds the doubt about a market's effect to a series' beliefs. The mean of Z is close to linear in the effect, so
// that doubt is how far the mean moves when the effect moves by one standard error.
func (r *Result) widen(w *worker, grids *ladder, m int, s series, moments []Moment) {
	trackAt := func(effect float64) []Moment {
		moved := make([]Moment, len(moments))
		w.path.set(r.problem.firms[s.firm], s, r.at.theta, effect)
		w.filter.run(&w.path, grids, moved, 0)
		return moved
	}
	standardError := r.MarketEffects[m].StandardError
	up := trackAt(r.at.effects[m] + standardError)
	down := trackAt(r.at.effects[m] - standardError)
	for t := range moments {
		moments[t].Filtered.widen((up[t].Filtered.Mean - down[t].Filtered.Mean) / 2)
		moments[t].Smoothed.widen((up[t].Smoothed.Mean - down[t].Smoothed.Mean) / 2)
	}
}

// widen adds an independent normal error, by stretching the belief about its mean.
func (b *Belief) widen(sd float64) {
	if b.SD > 0 {
		factor := math.Hypot(b.SD, sd) / b.SD
		b.SD *= factor
		b.Lower = b.Mean + factor*(b.Lower-b.Mean)
		b.Upper = b.Mean + factor*(b.Upper-b.Mean)
	}
}

// run filters and smooths a series and sets its moments. If the series is impossible, the moments stay empty.
func (f *filter) run(p *path, grids *ladder, moments []Moment, level float64) {
	if logLikelihood := f.forward(p, grids); math.IsInf(logLikelihood, 0) {
		return
	}
	f.backward()
	f.track(moments, level)
}

// track sets a series' moments, which must be empty. It follows forward and backward.
func (f *filter) track(moments []Moment, level float64) {
	for t := range moments {
		prior := f.row(f.prior, t)
		future := f.row(f.future, t)
		atLower, atUpper := f.row(f.atLower, t), f.row(f.atUpper, t)
		// Given x, ν is a truncated normal, whose mean is (φ(lower) − φ(upper))/chance.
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

// track sets a series' moments. It follows run.
func (s *swarm) track(moments []Moment, level float64) {
	order := make([]int, s.size)
	mass := make([]float64, s.size)
	for t := range moments {
		sorted := slices.Clone(s.row(s.x, t))
		floats.Argsort(sorted, order)
		belief := func(weights []float64) Belief {
			for j, particle := range order {
				mass[j] = weights[particle]
			}
			return s.path.belief(t, sorted, mass, 0, level)
		}
		smoothed := s.row(s.smoothed, t)
		moments[t] = Moment{
			Filtered: belief(s.row(s.filtered, t)),
			Smoothed: belief(smoothed),
			Shock:    -floats.Dot(smoothed, s.row(s.byLower, t)) - floats.Dot(smoothed, s.row(s.byUpper, t)),
		}
	}
}

// belief describes Z at a step, given masses at rising values of x. Each mass is spread evenly over a width.
func (p *path) belief(t int, x, mass []float64, width, level float64) Belief {
	mean, sd := stat.PopMeanStdDev(x, mass)
	b := Belief{Mean: p.known[t] + p.sigma*mean}
	if sd > 0 {
		b.SD = p.sigma * sd
	}
	if level > 0 {
		b.Lower = p.known[t] + p.sigma*quantileOfMasses(x, mass, width, (1-level)/2)
		b.Upper = p.known[t] + p.sigma*quantileOfMasses(x, mass, width, (1+level)/2)
	}
	return b
}

// quantileOfMasses returns the value below which a share of the mass lies. It inverts a histogram whose cells are
// centred on x, where package quantile works on a sample with no weights.
func quantileOfMasses(x, mass []float64, width, share float64) float64 {
	j := 0
	for j < len(x)-1 && share > mass[j] {
		share -= mass[j]
		j++
	}
	intoCell := min(share/mass[j], 1)
	return x[j] + width*(intoCell-0.5)
}
