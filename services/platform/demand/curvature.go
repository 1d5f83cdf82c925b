package demand

import "gonum.org/v1/gonum/floats"

// Gradients differentiates weighted sums of prices, quantities and slopes by the indices. These
// are the pieces of the Jacobian of any first-order condition. Each takes O(J) time.
//
// Price i is a function P(vᵢ, s′) of its own index and one share on the other side.
type Gradients struct {
	slopes *Slopes
	// pv, ps, pvv and pvs are the derivatives of P by v and s′. P is linear in s′.
	pv, ps, pvv, pvs []float64
	// size is M, stacked.
	size []float64
	// Weigh sets lambda to λᵢ = Σ_k y_k·∂q_k/∂pᵢ, and bend to the weights on the shares' second derivatives.
	lambda, bend []float64
	// These are scratch space: weights on the shares, their gradient by the indices, and the shares' curvature.
	byShare, byIndex, curvature []float64
}

// Gradients prepares to differentiate at the slopes' state. They must be the full slopes.
func (d *Slopes) Gradients() *Gradients {
	s := d.State
	vector := func() []float64 { return make([]float64, len(s.Index)) }
	g := &Gradients{
		slopes:    d,
		pv:        vector(),
		ps:        vector(),
		pvv:       vector(),
		pvs:       vector(),
		size:      vector(),
		lambda:    vector(),
		bend:      vector(),
		byShare:   vector(),
		byIndex:   vector(),
		curvature: vector(),
	}
	for i := range s.Index {
		side := s.side(i)
		g.size[i] = side.Size
		g.pv[i] = 1 / s.byPrice(i)
		if len(s.Model.Sides) == 2 {
			g.ps[i] = -s.byNetwork(i) * g.pv[i]
		}
		g.pvv[i] = side.priceCurvature(g.pv[i])
		g.pvs[i] = side.priceCurvature(g.ps[i])
	}
	return g
}

// AddPrices adds the gradient of Σ_k y_k·p_k to dst.
func (g *Gradients) AddPrices(dst, y []float64) {
	byShare := g.byShare
	for i, weight := range y {
		dst[i] += weight * g.pv[i]
		byShare[g.across(i)] = weight * g.ps[i]
	}
	g.addShares(dst, byShare)
}

// AddQuantity adds the gradient of weight·qᵢ to dst.
func (g *Gradients) AddQuantity(dst []float64, i int, weight float64) {
	clear(g.byShare)
	g.byShare[i] = weight * g.size[i]
	g.addShares(dst, g.byShare)
}

// Weigh sets the weights y for AddSlopes, in O(J²) time.
func (g *Gradients) Weigh(y []float64) {
	floats.MulTo(g.bend, y, g.size)
	for i := range y {
		g.lambda[i] = floats.Dot(y, g.slopes.Quantities(i))
		g.bend[g.across(i)] -= g.lambda[i] * g.ps[i]
	}
}

// AddSlopes adds the gradient of λᵢ = Σ_k y_k·∂q_k/∂pᵢ, at fixed weights, to dst. With x = ∂v/∂pᵢ
// it is
//
//	(Σ_k y_k·∇²q_k − Σ_k λ_k·∇²P_k)·x
//
// where the second sum accounts for the change in x itself.
func (g *Gradients) AddSlopes(dst []float64, i int) {
	s := g.slopes.State
	m := s.Model
	x, moved := g.slopes.Indices(i), g.slopes.Quantities(i)
	byShare, curvature := g.byShare, g.curvature

	// The shares curve in the indices, both in the quantities and in the prices on the other side.
	for k := range m.Sides {
		s.choice[k].Curvature(m.part(curvature, k), m.part(g.bend, k), m.part(x, k))
	}

	// A price also curves in its own index, and in that index together with the other side's share.
	for k, lambda := range g.lambda {
		other := g.across(k)
		dst[k] += curvature[k] - lambda*(g.pvv[k]*x[k]+g.pvs[k]*moved[other]/g.size[other])
		byShare[other] = -lambda * g.pvs[k] * x[k]
	}
	g.addShares(dst, byShare)
}

// addShares adds the gradient of Σ_k y_k·s_k to dst.
func (g *Gradients) addShares(dst, y []float64) {
	s := g.slopes.State
	m := s.Model
	for k := range m.Sides {
		s.choice[k].Slope(m.part(g.byIndex, k), m.part(y, k))
	}
	floats.Add(dst, g.byIndex)
}

// across returns i′, or i itself with one side, where every term that it selects is zero.
func (g *Gradients) across(i int) int {
	half := len(g.size) / 2
	switch {
	case len(g.slopes.State.Model.Sides) == 1:
		return i
	case i < half:
		return i + half
	}
	return i - half
}
