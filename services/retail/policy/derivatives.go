package policy

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// differentiator finds the gradient and the Hessian of one series' log-likelihood.
//
// The likelihood is a product of one matrix Mₜ = diag(chance)·kernel for each step. With αₜ the product
// up to t, and βₜ the one after it, the second derivative of the likelihood is
//
//	Σₜ βₜᵀ·(Mₜ″·αₜ₋₁ + Mₜ′⊗αₜ₋₁′ + its transpose)
//
// so one forward pass that carries α′ gives it. Mₜ depends on the parameters only through four numbers:
// the action's two bounds, σ and δ. The cost is that of one filter for each parameter.
type differentiator struct {
	// gradient and hessian are in the firm's parameters, padded to a multiple of four.
	gradient, hessian []float64
	// tangent is α′, as a block of nodes for each four parameters.
	tangent, moved []lanes
	// slope is the derivative of a step's index. The four that follow it are what the derivatives of
	// the bounds, σ and δ multiply in one half of the Hessian.
	slope, withLower, withUpper, withSigma, withDelta []float64
	// These have an entry for each node.
	posterior, ahead, priorSlope, aheadSlope, bend []float64
	local                                          []nodeWeights
}

// nodeWeights are the derivatives of α at a node in the two bounds and σ, and those of the whole
// likelihood in each of these and the node's prior.
type nodeWeights struct{ lower, upper, sigma, byLower, byUpper, bySigma float64 }

func cleared(s []float64, n int) []float64 {
	s = resize(s, n)
	clear(s)
	return s
}

// expand follows the filter's forward pass.
func (d *differentiator) expand(f *filter) (gradient, hessian []float64) {
	d.start(f)
	n := len(d.gradient)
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
	for i := range n {
		for j := range i + 1 {
			entry := d.hessian[i*n+j] + d.hessian[j*n+i] - d.gradient[i]*d.gradient[j]
			d.hessian[i*n+j], d.hessian[j*n+i] = entry, entry
		}
	}
	f.toShockSD(d.gradient, d.hessian)
	return d.gradient, d.hessian
}

func (d *differentiator) start(f *filter) {
	f.backward()
	blocks, nodes := (len(f.slots)+3)/4, len(f.nodes)
	n := 4 * blocks
	d.gradient, d.hessian = cleared(d.gradient, n), cleared(d.hessian, n*n)
	for _, s := range []*[]float64{&d.slope, &d.withLower, &d.withUpper, &d.withSigma, &d.withDelta} {
		*s = cleared(*s, n)
	}
	for _, s := range []*[]float64{&d.posterior, &d.ahead, &d.priorSlope, &d.aheadSlope, &d.bend} {
		*s = cleared(*s, nodes)
	}
	d.tangent, d.moved, d.local = resize(d.tangent, blocks*nodes), resize(d.moved, blocks*nodes), resize(d.local, nodes)
	clear(d.moved)
}

func (d *differentiator) hessianRow(k int) []float64 {
	return d.hessian[k*len(d.gradient):][:len(d.gradient)]
}

// transition sets moved to the derivative of step t's prior, and adds the terms in δ.
func (d *differentiator) transition(f *filter, t int) {
	nodes, at := len(f.nodes), f.process()+retention
	if nodes == 1 {
		copy(d.moved, d.tangent)
		return
	}
	floats.MulTo(d.posterior, f.row(f.prior, t-1), f.row(f.chance, t-1))
	floats.MulTo(d.ahead, f.row(f.chance, t), f.row(f.future, t))
	f.kernel[1].apply(d.priorSlope, d.posterior)
	f.kernel[1].apply(d.aheadSlope, d.ahead)
	f.kernel[2].apply(d.bend, d.posterior)
	floats.Mul(d.ahead, f.weights)
	floats.Mul(d.aheadSlope, f.weights)
	for b := range len(d.gradient) / 4 {
		tangent := d.tangent[b*nodes:][:nodes]
		f.kernel[0].applyLanes(d.moved[b*nodes:][:nodes], tangent)
		var s0, s1, s2, s3 float64
		for j, w := range d.aheadSlope[:nodes] {
			v := &tangent[j]
			s0, s1, s2, s3 = s0+w*v[0], s1+w*v[1], s2+w*v[2], s3+w*v[3]
		}
		*(*lanes)(d.withDelta[4*b:]) = lanes{s0, s1, s2, s3}
	}
	for j, slope := range d.priorSlope {
		d.moved[at/4*nodes+j][at%4] += slope
	}
	d.gradient[at] += floats.Dot(d.ahead, d.priorSlope)
	d.withDelta[at] += floats.Dot(d.ahead, d.bend) / 2
	floats.Add(d.hessianRow(at), d.withDelta)
}

// moments are the first and second derivatives of the likelihood in one step's bounds and σ.
type moments struct{ lower, upper, sigma, lowerLower, upperUpper, lowerSigma, upperSigma, sigmaSigma float64 }

func (d *differentiator) moments(f *filter, t int) (m moments) {
	prior, future, atLower, atUpper := f.row(f.prior, t), f.row(f.future, t), f.row(f.atLower, t), f.row(f.atUpper, t)
	// The density at an infinite bound is 0, and so are its derivatives.
	finite := func(bound float64) float64 {
		if math.IsInf(bound, 0) {
			return 0
		}
		return bound
	}
	lower, upper := finite(f.lower[t]), finite(f.upper[t])
	for j, x := range f.nodes {
		l, u, w := -atLower[j], atUpper[j], f.weights[j]*future[j]
		d.local[j] = nodeWeights{prior[j] * l, prior[j] * u, -prior[j] * x * (l + u), w * l, w * u, -w * x * (l + u)}
		l, u = w*prior[j]*l, w*prior[j]*u
		ll, uu := -l*(lower-f.sigma*x), -u*(upper-f.sigma*x)
		m.lower, m.upper, m.sigma = m.lower+l, m.upper+u, m.sigma-x*(l+u)
		m.lowerLower, m.upperUpper, m.sigmaSigma = m.lowerLower+ll, m.upperUpper+uu, m.sigmaSigma+x*x*(ll+uu)
		m.lowerSigma, m.upperSigma = m.lowerSigma-x*ll, m.upperSigma-x*uu
	}
	return m
}

// action sets tangent from moved, and adds the terms in step t's bounds and σ.
func (d *differentiator) action(f *filter, t int) {
	nodes, step, m := len(f.nodes), f.steps[t], d.moments(f, t)
	chance, local, sigma := f.row(f.chance, t), d.local, f.process()+shockSD
	f.indexSlope(d.slope, t)
	for b := range len(d.gradient) / 4 {
		tangent, moved := d.tangent[b*nodes:][:nodes], d.moved[b*nodes:][:nodes]
		for k := range 4 {
			var byLower, byUpper, bySigma float64
			slope := d.slope[4*b+k]
			for j := range local {
				w, v := &local[j], moved[j][k&3]
				byLower, byUpper, bySigma = byLower+w.byLower*v, byUpper+w.byUpper*v, bySigma+w.bySigma*v
				tangent[j][k&3] = chance[j]*v - slope*(w.lower+w.upper)
			}
			d.withLower[4*b+k] = byLower - slope*m.lowerLower/2
			d.withUpper[4*b+k] = byUpper - slope*m.upperUpper/2
			d.withSigma[4*b+k] = bySigma - slope*(m.lowerSigma+m.upperSigma)
		}
	}
	for j := range local {
		d.tangent[sigma/4*nodes+j][sigma%4] += local[j].sigma
	}
	for at, sign := range f.moving(step.lower, step.lowerExits) {
		for j := range local {
			d.tangent[at/4*nodes+j][at%4] += sign * local[j].lower
		}
		d.withLower[at] += sign * m.lowerLower / 2
		d.withSigma[at] += sign * m.lowerSigma
	}
	for at, sign := range f.moving(step.upper, step.upperExits) {
		for j := range local {
			d.tangent[at/4*nodes+j][at%4] += sign * local[j].upper
		}
		d.withUpper[at] += sign * m.upperUpper / 2
		d.withSigma[at] += sign * m.upperSigma
	}
	for at, sign := range f.moving(step.lower, step.lowerExits) {
		floats.AddScaled(d.hessianRow(at), sign, d.withLower)
	}
	for at, sign := range f.moving(step.upper, step.upperExits) {
		floats.AddScaled(d.hessianRow(at), sign, d.withUpper)
	}
	d.withSigma[sigma] += m.sigmaSigma / 2
	floats.Add(d.hessianRow(sigma), d.withSigma)
	floats.Add(d.withLower, d.withUpper)
	for k, slope := range d.slope {
		if slope != 0 {
			floats.AddScaled(d.hessianRow(k), -slope, d.withLower)
		}
	}
	// The known path is not linear in the retention.
	bends := f.bends[t]
	bends[retention] /= 2
	floats.AddScaled(d.hessianRow(f.process() + retention)[f.process():][:processSize], -m.lower-m.upper, bends[:])

	f.addScore(d.gradient, t, m.lower, m.upper)
	d.gradient[sigma] += m.sigma
}
