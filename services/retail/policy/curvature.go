package policy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// leastCurvature stands in for an eigenvalue that is 0 up to rounding.
const leastCurvature = 1e-10

// curvature is the observed information, with the market effects eliminated:
//
//	S = A − Bᵀ·D⁻¹·B
//
// where A is its block for the moving coordinates, each in its unit, D the diagonal block for the
// effects, and B the block between them.
type curvature struct {
	*problem
	// moving lists the free coordinates that no bound holds back.
	moving []int
	// values and directions are the eigenvalues of S, rising, and its eigenvectors as changes in θ.
	values     []float64
	directions [][]float64
	// give is the diagonal of D⁻¹, with 0 for a market that is left out. response is −D⁻¹·B with
	// columns for all of θ: how the best effects follow it. Both are nil without market effects.
	give     []float64
	response *mat.Dense
}

// curvatureAt returns nil if the derivatives are not finite.
func (p *problem) curvatureAt(x point, e *evaluation) *curvature {
	if total := e.logLikelihood + floats.Sum(e.hessian); math.IsNaN(total) || math.IsInf(total, 0) {
		return nil
	}
	c, n := &curvature{problem: p}, len(x.theta)
	reduced := mat.NewDense(n, n, e.hessian)
	if p.marketEffects() == FixedEffects {
		c.give = make([]float64, len(p.markets))
		for m, market := range p.markets {
			if market.informs {
				c.give[m] = 1 / max(-e.effectBends[m], leastCurvature)
			}
		}
		cross, column := mat.NewDense(len(p.markets), n, e.cross), make([]float64, len(p.markets))
		c.response = mat.NewDense(len(p.markets), n, nil)
		for k := range n {
			c.response.SetCol(k, c.solveEffects(mat.Col(column, k, cross)))
		}
		var through mat.Dense
		through.Mul(cross.T(), c.response)
		through.Add(&through, reduced)
		reduced = &through
	}
	blocked := func(change []float64) func(k int) bool {
		return func(k int) bool {
			return x.theta[k] <= p.coordinates[k].lowest && change[k] <= 0 || x.theta[k] >= p.coordinates[k].highest && change[k] >= 0
		}
	}
	for k, coordinate := range p.coordinates {
		if coordinate.free() {
			c.moving = append(c.moving, k)
		}
	}
	// A bound holds a coordinate that the gradient pushes against it, and then one that the step does.
	for blocks := blocked(c.reduce(e)); ; {
		if c.moving = slices.DeleteFunc(c.moving, blocks); !c.decompose(reduced) {
			return nil
		}
		change, _ := c.step(e, 0)
		if blocks = blocked(change.theta); !slices.ContainsFunc(c.moving, blocks) {
			return c
		}
	}
}

// decompose sets the values and directions from the Hessian with the effects eliminated.
func (c *curvature) decompose(reduced *mat.Dense) bool {
	p, n := c.problem, len(c.coordinates)
	if c.values, c.directions = nil, nil; len(c.moving) == 0 {
		return true
	}
	information := mat.NewSymDense(len(c.moving), nil)
	for i, row := range c.moving {
		for j, column := range c.moving[:i+1] {
			information.SetSym(i, j, -reduced.At(row, column)*p.coordinates[row].unit*p.coordinates[column].unit)
		}
	}
	var (
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	if !eigen.Factorize(information, true) {
		return false
	}
	eigen.VectorsTo(&vectors)
	c.values = eigen.Values(nil)
	for j := range c.values {
		direction := make([]float64, n)
		for i, k := range c.moving {
			direction[k] = vectors.At(i, j) * p.coordinates[k].unit
		}
		c.directions = append(c.directions, direction)
	}
	return true
}

// solveEffects returns D⁻¹·v, among changes that add up to 0 if the effects must.
func (c *curvature) solveEffects(v []float64) []float64 {
	change := floats.MulTo(make([]float64, len(v)), c.give, v)
	if c.centred {
		floats.AddScaled(change, -floats.Sum(change)/floats.Sum(c.give), c.give)
	}
	return change
}

// follow returns the change in the best effects that goes with a change in θ.
func (c *curvature) follow(change []float64) []float64 {
	effects := make([]float64, len(c.markets))
	for m := 0; c.response != nil && m < len(effects); m++ {
		effects[m] = floats.Dot(c.response.RawRowView(m), change)
	}
	return effects
}

// reduce returns the gradient in θ when the effects follow it.
func (c *curvature) reduce(e *evaluation) []float64 {
	gradient := slices.Clone(e.gradient)
	for m, slope := range e.effectSlopes {
		floats.AddScaled(gradient, slope, c.response.RawRowView(m))
	}
	return gradient
}

// step returns Newton's step for a gradient, with damping added to each eigenvalue, and its length in
// standard errors. It takes negative curvature as positive, so that the step always climbs.
func (c *curvature) step(e *evaluation, damping float64) (change point, distance float64) {
	gradient, own := c.reduce(e), make([]float64, len(c.markets))
	if c.response != nil {
		own = c.solveEffects(e.effectSlopes)
		for m, shift := range own {
			if shift != 0 {
				distance += shift * shift / c.give[m]
			}
		}
	}
	change.theta = make([]float64, len(gradient))
	for j, direction := range c.directions {
		slope := floats.Dot(direction, gradient)
		length := slope / (max(math.Abs(c.values[j]), leastCurvature) + damping)
		floats.AddScaled(change.theta, length, direction)
		distance += slope * length
	}
	change.effects = c.follow(change.theta)
	floats.Add(change.effects, own)
	return change, math.Sqrt(distance)
}

// size returns the largest change in a coordinate, in its unit.
func (p *problem) size(change []float64) float64 {
	largest := 0.0
	for k, c := range p.coordinates {
		largest = max(largest, math.Abs(change[k]/c.unit))
	}
	return largest
}
