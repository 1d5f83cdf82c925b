package policy

import (
	"iter"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/retail/model"
)

// path is all that the filters need to know of one series at given parameters.
type path struct {
	firm
	steps      []step
	efficiency *model.Efficiency
	// sigma is the standard deviation of Z about its known path.
	sigma float64
	// For each step, known is the known path of Z, and lower and upper are the bounds on ν + σ·x that the action implies.
	known, lower, upper []float64
	// For each step, slopes holds the derivatives of known in the parts of the process, and bends holds the derivatives
	// of the slopes in the retention.
	slopes, bends [][processSize]float64
}

// set works out a series' known path and bounds, given θ and the market's effect.
func (p *path) set(f firm, s series, theta []float64, effect float64) {
	process := f.efficiency(theta)
	p.firm = f
	p.steps = s.steps
	p.efficiency = process
	p.sigma = process.Spread()
	p.known = resize(p.known, len(s.steps))
	p.lower = resize(p.lower, len(s.steps))
	p.upper = resize(p.upper, len(s.steps))

	coefficients := f.group.termsIn(theta)
	cutoffs := f.group.cutoffsIn(theta)
	barrier := theta[f.group.barrier()]
	for t, step := range s.steps {
		if t == 0 {
			p.known[t] = process.Start(effect, step.stores)
		} else {
			p.known[t] = process.Next(effect, p.known[t-1], step.stores)
		}
		p.lower[t], p.upper[t] = math.Inf(-1), math.Inf(1)
		if !step.informs() {
			continue
		}
		index := p.known[t] + step.offset + floats.Dot(step.design, coefficients)
		if step.lower != none {
			p.lower[t] = cutoffs[step.lower] - index
		}
		if step.upper != none {
			p.upper[t] = cutoffs[step.upper] - index
		}
		if step.lowerExits {
			p.lower[t] -= barrier
		}
		if step.upperExits {
			p.upper[t] -= barrier
		}
	}
}

// differentiate sets slopes and bends. It follows set, on a series that has steps.
func (p *path) differentiate(effect float64) {
	p.slopes = resize(p.slopes, len(p.steps))
	p.bends = resize(p.bends, len(p.steps))
	delta := p.efficiency.Retention

	// The path starts at its long-run level, (μ + η + β·N)/(1 − δ), plus the start's shift and slope·N.
	firstStores := p.steps[0].stores
	multiplier := 1 / (1 - delta)
	level := p.efficiency.LongRun(effect, firstStores)
	p.slopes[0] = [processSize]float64{
		firmEffect:    multiplier,
		retention:     multiplier * level,
		sizeSpillover: multiplier * firstStores,
		startShift:    1,
		startSlope:    firstStores,
	}
	p.bends[0] = [processSize]float64{
		firmEffect:    multiplier * multiplier,
		retention:     2 * multiplier * multiplier * level,
		sizeSpillover: multiplier * multiplier * firstStores,
	}

	// From there on, it is μ + η + δ·known₋₁ + β·N.
	for t := 1; t < len(p.steps); t++ {
		slope, bend := &p.slopes[t], &p.bends[t]
		*slope = [processSize]float64{
			firmEffect:    1,
			retention:     p.known[t-1],
			sizeSpillover: p.steps[t].stores,
		}
		for part, before := range p.slopes[t-1] {
			slope[part] += delta * before
			bend[part] = delta*p.bends[t-1][part] + before
		}
		bend[retention] += p.slopes[t-1][retention]
	}
}

// indexSlope writes the derivatives of a step's index, known path included, in the firm's own parameters.
func (p *path) indexSlope(dst []float64, t int) {
	copy(dst, p.steps[t].design)
	copy(p.processIn(dst), p.slopes[t][:])
}

// boundSlopes yields the firm's own parameters that move a bound but not the index, with the bound's derivative in each.
// They are the bound's cutoff and, if the action below that cutoff is an exit, the exit barrier.
func (p *path) boundSlopes(cutoff int, exits bool) iter.Seq2[int, float64] {
	return func(yield func(int, float64) bool) {
		if cutoff == none {
			return
		}
		if more := yield(p.cutoffSlot(cutoff), 1); more && exits {
			yield(p.barrierSlot(), -1)
		}
	}
}

// addScore takes the derivatives of the log-likelihood in a step's two bounds, and adds what follows from them to a
// gradient in the firm's own parameters.
func (p *path) addScore(gradient []float64, t int, byLower, byUpper float64) {
	step := &p.steps[t]
	byIndex := -byLower - byUpper
	floats.AddScaled(gradient[:len(step.design)], byIndex, step.design)
	floats.AddScaled(p.processIn(gradient), byIndex, p.slopes[t][:])
	for parameter, sign := range p.boundSlopes(step.lower, step.lowerExits) {
		gradient[parameter] += sign * byLower
	}
	for parameter, sign := range p.boundSlopes(step.upper, step.upperExits) {
		gradient[parameter] += sign * byUpper
	}
}

// toShockSD takes derivatives whose slot for ψ holds σ = ψ/√(1−δ²), and puts them in terms of ψ by the chain rule. The
// Hessian has rows of the gradient's length, and may be nil.
func (p *path) toShockSD(gradient, hessian []float64) {
	deltaSlot := p.processSlot(retention)
	shockSlot := p.processSlot(shockSD)
	bySigma := gradient[shockSlot]

	// These are the derivatives of σ in δ and in ψ.
	delta := p.efficiency.Retention
	inflation := 1 / (1 - delta*delta)
	sigmaByDelta := p.sigma * delta * inflation
	sigmaByShock := math.Sqrt(inflation)
	gradient[deltaSlot] += sigmaByDelta * bySigma
	gradient[shockSlot] *= sigmaByShock
	if hessian == nil {
		return
	}

	// Change the variable in the columns, and then in the rows.
	n := len(gradient)
	for i := range n {
		row := rowOf(hessian, i, n)
		row[deltaSlot] += sigmaByDelta * row[shockSlot]
		row[shockSlot] *= sigmaByShock
	}
	deltaRow := rowOf(hessian, deltaSlot, n)
	shockRow := rowOf(hessian, shockSlot, n)
	floats.AddScaled(deltaRow, sigmaByDelta, shockRow)
	floats.Scale(sigmaByShock, shockRow)

	// Add the terms in the second derivatives of σ.
	deltaRow[deltaSlot] += bySigma * p.sigma * inflation * (1 + 3*delta*delta*inflation)
	deltaRow[shockSlot] += bySigma * sigmaByShock * delta * inflation
	shockRow[deltaSlot] += bySigma * sigmaByShock * delta * inflation
}
