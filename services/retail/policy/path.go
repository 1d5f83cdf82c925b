package policy

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/model"
)

// path is all that the filters need of one series at given parameters.
type path struct {
	firm
	steps      []step
	efficiency *model.Efficiency
	// sigma is the standard deviation of Z about its known path.
	sigma float64
	// For each step: the known path of Z, and the bounds on ν + σ·x that the action implies.
	known, lower, upper []float64
	// slopes and bends are the first derivatives of known in the parts of the process, and the
	// derivatives of those in the retention.
	slopes, bends [][processSize]float64
}

// resize returns a slice of length n, with the old one's memory if that is enough.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

func (p *path) set(f firm, s series, theta []float64, effect float64) {
	n, e, g := len(s.steps), f.efficiency(theta), f.group
	p.firm, p.steps, p.efficiency, p.sigma = f, s.steps, e, e.Spread()
	p.known, p.lower, p.upper = resize(p.known, n), resize(p.lower, n), resize(p.upper, n)
	for t, step := range s.steps {
		if t == 0 {
			p.known[t] = e.Start(effect, step.stores)
		} else {
			p.known[t] = e.Next(effect, p.known[t-1], step.stores)
		}
		p.lower[t], p.upper[t] = math.Inf(-1), math.Inf(1)
		if !step.informs() {
			continue
		}
		index := p.known[t] + step.offset + floats.Dot(step.design, theta[g.firstTerm:g.firstCutoff])
		if step.lower != none {
			p.lower[t] = theta[g.firstCutoff+step.lower] - index
		}
		if step.upper != none {
			p.upper[t] = theta[g.firstCutoff+step.upper] - index
		}
		if step.lowerExits {
			p.lower[t] -= theta[g.barrier()]
		}
		if step.upperExits {
			p.upper[t] -= theta[g.barrier()]
		}
	}
}

// differentiate sets slopes and bends.
func (p *path) differentiate(effect float64) {
	p.slopes, p.bends = resize(p.slopes, len(p.steps)), resize(p.bends, len(p.steps))
	delta := p.efficiency.Retention
	for t, step := range p.steps {
		slope, bend := &p.slopes[t], &p.bends[t]
		if t == 0 {
			k, level := 1/(1-delta), p.efficiency.LongRun(effect, step.stores)
			*slope = [...]float64{firmEffect: k, retention: k * level, sizeSpillover: k * step.stores, startShift: 1, startSlope: step.stores}
			*bend = [processSize]float64{firmEffect: k * k, retention: 2 * k * k * level, sizeSpillover: k * k * step.stores}
			continue
		}
		*slope = [processSize]float64{firmEffect: 1, retention: p.known[t-1], sizeSpillover: step.stores}
		for k, before := range p.slopes[t-1] {
			slope[k] += delta * before
			bend[k] = delta*p.bends[t-1][k] + before
		}
		bend[retention] += p.slopes[t-1][retention]
	}
}

// indexSlope writes the derivative of a step's index, known path included, in the firm's parameters.
func (p *path) indexSlope(dst []float64, t int) {
	copy(dst, p.steps[t].design)
	copy(dst[p.process():], p.slopes[t][:])
}

// moving yields the firm's parameters that move a bound but not the index, with the bound's derivative
// in each: a cutoff, and perhaps the exit barrier.
func (p *path) moving(cutoff int, exits bool) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if cutoff != none && yield(len(p.group.free)+cutoff, 1) && exits {
			yield(p.process()-1, -1)
		}
	}
}

// addScore adds to a gradient what follows from the derivatives in a step's two bounds.
func (p *path) addScore(gradient []float64, t int, byLower, byUpper float64) {
	step := p.steps[t]
	floats.AddScaled(gradient[:len(step.design)], -byLower-byUpper, step.design)
	floats.AddScaled(gradient[p.process():][:processSize], -byLower-byUpper, p.slopes[t][:])
	for at, sign := range p.moving(step.lower, step.lowerExits) {
		gradient[at] += sign * byLower
	}
	for at, sign := range p.moving(step.upper, step.upperExits) {
		gradient[at] += sign * byUpper
	}
}

// toShockSD takes derivatives whose slot for ψ holds σ = ψ/√(1−δ²), and puts them in terms of ψ. The
// Hessian has rows of the gradient's length, and may be nil.
func (p *path) toShockSD(gradient, hessian []float64) {
	n, d, s, delta := len(gradient), p.process()+retention, p.process()+shockSD, p.efficiency.Retention
	k := 1 / (1 - delta*delta)
	byDelta, byShock := p.sigma*delta*k, math.Sqrt(k)
	if hessian != nil {
		for i := range n {
			hessian[i*n+d] += byDelta * hessian[i*n+s]
			hessian[i*n+s] *= byShock
		}
		floats.AddScaled(hessian[d*n:][:n], byDelta, hessian[s*n:][:n])
		floats.Scale(byShock, hessian[s*n:][:n])
		hessian[d*n+d] += gradient[s] * p.sigma * k * (1 + 3*delta*delta*k)
		hessian[d*n+s] += gradient[s] * byShock * delta * k
		hessian[s*n+d] += gradient[s] * byShock * delta * k
	}
	gradient[d] += byDelta * gradient[s]
	gradient[s] *= byShock
}
