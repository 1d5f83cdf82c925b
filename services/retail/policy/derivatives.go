package policy

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// differentiator finds the gradient and the Hessian of one series' log-likelihood.
//
// The likelihood is a product of one matrix Mₜ = diag(chance)·kernel for each step. Let αₜ be the product up to t, and βₜ
// the product after t. Then the second derivative of the likelihood is
//
//	Σₜ βₜᵀ·(Mₜ″·αₜ₋₁ + Mₜ′⊗αₜ₋₁′ + its transpose)
//
// so one forward pass that carries α′ gives it. Mₜ depends on the parameters only through four numbers: the action's
// two bounds, σ and δ. The cost is that of one filter for each parameter.
//
// The pass gathers one half of the Hessian, H, such that H + Hᵀ is the whole. That is why the terms in Mₜ″ that lie on
// the diagonal are halved. Until the pass ends, the slot of ψ holds derivatives in σ.
type differentiator struct {
	// gradient and hessian are in the firm's own parameters, padded to a whole number of blocks of lanes.
	gradient, hessian []float64
	// tangent is α′, and moved is α′ after the next transition. Each has a row of nodes for each block of parameters.
	tangent, moved []lanes

	// These have an entry for each parameter. indexSlope is the derivative of a step's index. The others are the vectors
	// that the derivatives of the two bounds, σ and δ multiply in the step's share of H.
	indexSlope                                 []float64
	withLower, withUpper, withSigma, withDelta []float64

	// These have an entry for each node. posterior is α before a transition, and ahead is the likelihood of all actions
	// after it. The others are their products with the derivatives of the kernel in δ.
	posterior, ahead                  []float64
	priorSlope, aheadSlope, priorBend []float64
	local                             []nodeSlopes
}

// nodeSlopes holds the derivatives at one node in a step's two bounds and σ.
type nodeSlopes struct {
	// These are the derivatives of α.
	lower, upper, sigma float64
	// These are the second derivatives of the whole likelihood, in each of the three and in the node's prior.
	byLower, byUpper, bySigma float64
}

// stepSlopes holds the first and second derivatives of the likelihood in one step's two bounds and σ.
type stepSlopes struct {
	lower, upper, sigma                float64
	lowerLower, upperUpper, sigmaSigma float64
	lowerSigma, upperSigma             float64
}

// expand returns the derivatives of the series on which the filter has just run forward. They are valid until the next call.
func (d *differentiator) expand(f *filter) (gradient, hessian []float64) {
	f.backward()
	d.reset(len(f.slots), len(f.nodes))
	for t := range f.steps {
		if t > 0 {
			d.transition(f, t)
		}
		if f.steps[t].informs() {
			d.action(f, t)
		} else {
			copy(d.tangent, d.moved)
		}
	}

	// The filter scales the likelihood L to 1, so the Hessian of log L is H + Hᵀ less the gradient's outer product.
	n := len(d.gradient)
	for i := range n {
		for j := range i + 1 {
			entry := d.hessian[i*n+j] + d.hessian[j*n+i] - d.gradient[i]*d.gradient[j]
			d.hessian[i*n+j] = entry
			d.hessian[j*n+i] = entry
		}
	}
	f.toShockSD(d.gradient, d.hessian)
	return d.gradient, d.hessian
}

func (d *differentiator) reset(parameters, nodes int) {
	blocks := (parameters + laneCount - 1) / laneCount
	n := laneCount * blocks
	d.gradient = cleared(d.gradient, n)
	d.hessian = cleared(d.hessian, n*n)
	d.tangent = resize(d.tangent, blocks*nodes)
	d.moved = cleared(d.moved, blocks*nodes)

	d.indexSlope = cleared(d.indexSlope, n)
	d.withLower = cleared(d.withLower, n)
	d.withUpper = cleared(d.withUpper, n)
	d.withSigma = cleared(d.withSigma, n)
	d.withDelta = cleared(d.withDelta, n)

	d.posterior = cleared(d.posterior, nodes)
	d.ahead = cleared(d.ahead, nodes)
	d.priorSlope = cleared(d.priorSlope, nodes)
	d.aheadSlope = cleared(d.aheadSlope, nodes)
	d.priorBend = cleared(d.priorBend, nodes)
	d.local = resize(d.local, nodes)
}

func (d *differentiator) blocks() int { return len(d.gradient) / laneCount }

func (d *differentiator) hessianRow(k int) []float64 { return rowOf(d.hessian, k, len(d.gradient)) }

// laneOf returns the row of nodes in tangent or moved that holds a parameter, and the parameter's lane in that row.
func (d *differentiator) laneOf(table []lanes, parameter int) (row []lanes, lane int) {
	return rowOf(table, parameter/laneCount, len(d.local)), parameter % laneCount
}

// transition sets moved to the derivative of step t's prior, and adds the terms in δ to the gradient and to H.
func (d *differentiator) transition(f *filter, t int) {
	nodes := len(f.nodes)
	if nodes == 1 {
		copy(d.moved, d.tangent)
		return
	}
	floats.MulTo(d.posterior, f.row(f.prior, t-1), f.row(f.chance, t-1))
	floats.MulTo(d.ahead, f.row(f.chance, t), f.row(f.future, t))
	f.kernelSlope.apply(d.priorSlope, d.posterior)
	f.kernelSlope.apply(d.aheadSlope, d.ahead)
	f.kernelBend.apply(d.priorBend, d.posterior)
	floats.Mul(d.ahead, f.weights)
	floats.Mul(d.aheadSlope, f.weights)

	// Every parameter moves the prior through the last posterior, and δ also moves it through the kernel.
	for block := range d.blocks() {
		tangent := rowOf(d.tangent, block, nodes)
		f.kernel.applyLanes(rowOf(d.moved, block, nodes), tangent)
		dotLanes((*lanes)(d.withDelta[block*laneCount:]), d.aheadSlope, tangent)
	}
	delta := f.processSlot(retention)
	moved, lane := d.laneOf(d.moved, delta)
	for j, slope := range d.priorSlope {
		moved[j][lane] += slope
	}

	d.gradient[delta] += floats.Dot(d.ahead, d.priorSlope)
	d.withDelta[delta] += floats.Dot(d.ahead, d.priorBend) / 2
	floats.Add(d.hessianRow(delta), d.withDelta)
}

// action sets tangent from moved, and adds the terms in step t's bounds and σ to the gradient and to H.
func (d *differentiator) action(f *filter, t int) {
	slopes := d.slopesAt(f, t)
	f.indexSlope(d.indexSlope, t)
	d.carryThroughIndex(f.row(f.chance, t), &slopes)
	d.carryThroughOthers(f, t, &slopes)
	d.addToHessian(f, t, &slopes)
	f.addScore(d.gradient, t, slopes.lower, slopes.upper)
	d.gradient[f.processSlot(shockSD)] += slopes.sigma
}

// slopesAt sets local, and returns the sums over the nodes. At a node, the action's chance is Φ(upper − σ·x) − Φ(lower − σ·x).
func (d *differentiator) slopesAt(f *filter, t int) (sum stepSlopes) {
	prior := f.row(f.prior, t)
	future := f.row(f.future, t)
	atLower := f.row(f.atLower, t)
	atUpper := f.row(f.atUpper, t)
	// The density at an infinite bound is 0, and so are its derivatives.
	lower := finiteOrZero(f.lower[t])
	upper := finiteOrZero(f.upper[t])
	for j, x := range f.nodes {
		// These are the derivatives of the chance in the two bounds, and the node's weight in the likelihood.
		byLower := -atLower[j]
		byUpper := atUpper[j]
		weight := f.weights[j] * future[j]
		d.local[j] = nodeSlopes{
			lower:   prior[j] * byLower,
			upper:   prior[j] * byUpper,
			sigma:   -prior[j] * x * (byLower + byUpper),
			byLower: weight * byLower,
			byUpper: weight * byUpper,
			bySigma: -weight * x * (byLower + byUpper),
		}

		// The second derivatives follow from φ′(z) = −z·φ(z).
		lowerSlope := weight * prior[j] * byLower
		upperSlope := weight * prior[j] * byUpper
		lowerBend := -lowerSlope * (lower - f.sigma*x)
		upperBend := -upperSlope * (upper - f.sigma*x)
		sum.lower += lowerSlope
		sum.upper += upperSlope
		sum.sigma -= x * (lowerSlope + upperSlope)
		sum.lowerLower += lowerBend
		sum.upperUpper += upperBend
		sum.sigmaSigma += x * x * (lowerBend + upperBend)
		sum.lowerSigma -= x * lowerBend
		sum.upperSigma -= x * upperBend
	}
	return sum
}

func finiteOrZero(bound float64) float64 {
	if math.IsInf(bound, 0) {
		return 0
	}
	return bound
}

// carryThroughIndex sets tangent, withLower, withUpper and withSigma from what each parameter does to the prior and to
// the index. A rise in the index lowers both bounds.
func (d *differentiator) carryThroughIndex(chance []float64, slopes *stepSlopes) {
	local := d.local
	for block := range d.blocks() {
		tangent := rowOf(d.tangent, block, len(local))
		moved := rowOf(d.moved, block, len(local))
		for lane := range laneCount {
			parameter := block*laneCount + lane
			indexSlope := d.indexSlope[parameter]
			var byLower, byUpper, bySigma float64
			for j := range local {
				node := &local[j]
				priorSlope := moved[j][lane&laneMask]
				byLower += node.byLower * priorSlope
				byUpper += node.byUpper * priorSlope
				bySigma += node.bySigma * priorSlope
				tangent[j][lane&laneMask] = chance[j]*priorSlope - indexSlope*(node.lower+node.upper)
			}
			d.withLower[parameter] = byLower - indexSlope*slopes.lowerLower/2
			d.withUpper[parameter] = byUpper - indexSlope*slopes.upperUpper/2
			d.withSigma[parameter] = bySigma - indexSlope*(slopes.lowerSigma+slopes.upperSigma)
		}
	}
}

// carryThroughOthers adds the parameters that act outside the index: σ, the step's cutoffs and the exit barrier.
func (d *differentiator) carryThroughOthers(f *filter, t int, slopes *stepSlopes) {
	step := &f.steps[t]
	local := d.local
	sigma := f.processSlot(shockSD)
	tangent, lane := d.laneOf(d.tangent, sigma)
	for j := range local {
		tangent[j][lane] += local[j].sigma
	}
	d.withSigma[sigma] += slopes.sigmaSigma / 2

	for parameter, sign := range f.boundSlopes(step.lower, step.lowerExits) {
		tangent, lane := d.laneOf(d.tangent, parameter)
		for j := range local {
			tangent[j][lane] += sign * local[j].lower
		}
		d.withLower[parameter] += sign * slopes.lowerLower / 2
		d.withSigma[parameter] += sign * slopes.lowerSigma
	}
	for parameter, sign := range f.boundSlopes(step.upper, step.upperExits) {
		tangent, lane := d.laneOf(d.tangent, parameter)
		for j := range local {
			tangent[j][lane] += sign * local[j].upper
		}
		d.withUpper[parameter] += sign * slopes.upperUpper / 2
		d.withSigma[parameter] += sign * slopes.upperSigma
	}
}

// addToHessian adds step t's share of H. It overwrites withLower.
func (d *differentiator) addToHessian(f *filter, t int, slopes *stepSlopes) {
	step := &f.steps[t]
	for parameter, sign := range f.boundSlopes(step.lower, step.lowerExits) {
		floats.AddScaled(d.hessianRow(parameter), sign, d.withLower)
	}
	for parameter, sign := range f.boundSlopes(step.upper, step.upperExits) {
		floats.AddScaled(d.hessianRow(parameter), sign, d.withUpper)
	}
	floats.Add(d.hessianRow(f.processSlot(shockSD)), d.withSigma)

	// A parameter of the index moves both bounds.
	withBoth := d.withLower
	floats.Add(withBoth, d.withUpper)
	for parameter, indexSlope := range d.indexSlope {
		if indexSlope != 0 {
			floats.AddScaled(d.hessianRow(parameter), -indexSlope, withBoth)
		}
	}

	// The known path is not linear in the retention, so the index has second derivatives of its own.
	bends := f.bends[t]
	bends[retention] /= 2
	byIndex := -slopes.lower - slopes.upper
	floats.AddScaled(f.processIn(d.hessianRow(f.processSlot(retention))), byIndex, bends[:])
}
