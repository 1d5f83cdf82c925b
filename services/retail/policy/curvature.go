package policy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// leastCurvature stands in for an eigenvalue that is 0 up to rounding.
	leastCurvature = 1e-10
	// flat is the information below which a direction is not identified: its standard error would be more than 10
	// standard deviations of the private shock.
	flat = 0.01
)

// curvature is the observed information, with the markets' fixed effects eliminated:
//
//	S = A − Bᵀ·D⁻¹·B
//
// A is the information's block for the moving coordinates, each in its unit, D is the diagonal block for the effects,
// and B is the block between them.
type curvature struct {
	*problem
	// moving lists the free coordinates that no bound holds back.
	moving []int
	// eigenvalues are those of S, in rising order, and directions are the eigenvectors as changes in θ.
	eigenvalues []float64
	directions  [][]float64
	// give is the diagonal of D⁻¹, with 0 for a market that is left out. response is −D⁻¹·B with a column for every
	// coordinate: it says how the best effects follow θ. Both are nil without fixed effects.
	give     []float64
	response *mat.Dense
}

// curvatureAt returns the curvature at a point, or nil if the derivatives there are not finite.
func (p *problem) curvatureAt(x point, e *evaluation) *curvature {
	if total := e.logLikelihood + floats.Sum(e.hessian); math.IsNaN(total) || math.IsInf(total, 0) {
		return nil
	}
	c := &curvature{problem: p}
	hessian := mat.NewDense(len(x.theta), len(x.theta), e.hessian)
	if p.marketEffects() == FixedEffects {
		hessian = c.eliminateEffects(hessian, e)
	}
	for k, coordinate := range p.coordinates {
		if coordinate.free() {
			c.moving = append(c.moving, k)
		}
	}

	// A bound holds a coordinate that the gradient pushes against it, and then any coordinate that Newton's step does.
	c.holdAtBounds(x.theta, c.reduce(e))
	for {
		if ok := c.decompose(hessian); !ok {
			return nil
		}
		change, _ := c.step(e, 0)
		if held := c.holdAtBounds(x.theta, change.theta); !held {
			return c
		}
	}
}

// eliminateEffects sets give and response. It takes the Hessian in θ with the effects held, and returns the Hessian with
// the effects following θ.
func (c *curvature) eliminateEffects(hessian *mat.Dense, e *evaluation) *mat.Dense {
	markets := len(c.markets)
	c.give = make([]float64, markets)
	for m, market := range c.markets {
		if market.informs {
			c.give[m] = 1 / max(-e.effectBends[m], leastCurvature)
		}
	}

	n := len(c.coordinates)
	cross := mat.NewDense(markets, n, e.cross)
	c.response = mat.NewDense(markets, n, nil)
	column := make([]float64, markets)
	for k := range n {
		mat.Col(column, k, cross)
		c.response.SetCol(k, c.solveEffects(column))
	}

	var reduced mat.Dense
	reduced.Mul(cross.T(), c.response)
	reduced.Add(&reduced, hessian)
	return &reduced
}

// holdAtBounds takes out of moving each coordinate that is at a bound, unless a push leads away from that bound. It
// reports whether it took out any.
func (c *curvature) holdAtBounds(theta, push []float64) (held bool) {
	before := len(c.moving)
	c.moving = slices.DeleteFunc(c.moving, func(k int) bool {
		heldBelow := theta[k] <= c.coordinates[k].lowest && push[k] <= 0
		heldAbove := theta[k] >= c.coordinates[k].highest && push[k] >= 0
		return heldBelow || heldAbove
	})
	return len(c.moving) < before
}

// decompose sets the eigenvalues and directions from the Hessian with the effects eliminated, and reports success.
func (c *curvature) decompose(hessian *mat.Dense) bool {
	c.eigenvalues = nil
	c.directions = nil
	if len(c.moving) == 0 {
		return true
	}
	information := mat.NewSymDense(len(c.moving), nil)
	for i, row := range c.moving {
		for j, column := range c.moving[:i+1] {
			information.SetSym(i, j, -hessian.At(row, column)*c.coordinates[row].unit*c.coordinates[column].unit)
		}
	}
	var eigen mat.EigenSym
	if ok := eigen.Factorize(information, true); !ok {
		return false
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	c.eigenvalues = eigen.Values(nil)
	for j := range c.eigenvalues {
		direction := make([]float64, len(c.coordinates))
		for i, k := range c.moving {
			direction[k] = vectors.At(i, j) * c.coordinates[k].unit
		}
		c.directions = append(c.directions, direction)
	}
	return true
}

// solveEffects returns D⁻¹·v. If the effects must add up to 0, it solves among the changes that do.
func (c *curvature) solveEffects(v []float64) []float64 {
	change := floats.MulTo(make([]float64, len(v)), c.give, v)
	if c.centred {
		multiplier := -floats.Sum(change) / floats.Sum(c.give)
		floats.AddScaled(change, multiplier, c.give)
	}
	return change
}

// follow returns the change in the best effects that goes with a change in θ.
func (c *curvature) follow(change []float64) []float64 {
	effects := make([]float64, len(c.markets))
	if c.response == nil {
		return effects
	}
	for m := range effects {
		effects[m] = floats.Dot(c.response.RawRowView(m), change)
	}
	return effects
}

// reduce returns the gradient in θ when the effects follow θ.
func (c *curvature) reduce(e *evaluation) []float64 {
	gradient := slices.Clone(e.gradient)
	for m, slope := range e.effectSlopes {
		floats.AddScaled(gradient, slope, c.response.RawRowView(m))
	}
	return gradient
}

// step returns Newton's step for an evaluation's gradient, with damping added to each eigenvalue, and the step's length
// in standard errors. It takes negative curvature as positive, so that the step always climbs.
func (c *curvature) step(e *evaluation, damping float64) (change point, distance float64) {
	// The fixed effects take a step of their own, as if θ were held.
	squaredDistance := 0.0
	ownStep := make([]float64, len(c.markets))
	if c.response != nil {
		ownStep = c.solveEffects(e.effectSlopes)
		for m, shift := range ownStep {
			if shift != 0 {
				squaredDistance += shift * shift / c.give[m]
			}
		}
	}

	// θ takes a step along each eigenvector, and the effects follow it.
	gradient := c.reduce(e)
	change.theta = make([]float64, len(gradient))
	for j, direction := range c.directions {
		slope := floats.Dot(direction, gradient)
		information := max(math.Abs(c.eigenvalues[j]), leastCurvature)
		length := slope / (information + damping)
		floats.AddScaled(change.theta, length, direction)
		squaredDistance += slope * length
	}
	change.effects = c.follow(change.theta)
	floats.Add(change.effects, ownStep)
	return change, math.Sqrt(squaredDistance)
}

// variances returns the variances of the natural parameters, followed by those of the markets' fixed effects.
// undetermined marks each parameter that owes most of its variance to flat directions.
func (c *curvature) variances() (variances []float64, undetermined []bool) {
	firstEffect := len(c.coordinates)
	variances = make([]float64, firstEffect+len(c.markets))
	fromFlat := make([]float64, len(variances))

	// An effect has a variance of its own, given θ.
	totalGive := floats.Sum(c.give)
	for m, give := range c.give {
		variance := give
		if c.centred {
			variance -= give * give / totalGive
		}
		variances[firstEffect+m] = variance
		if give > 1/flat {
			fromFlat[firstEffect+m] = variance
		}
	}

	// Each direction adds to the variance of the parameters that it moves, and of the effects that follow them.
	for j, direction := range c.directions {
		changes := slices.Concat(c.natural(direction), c.follow(direction))
		for k, change := range changes {
			variance := change * change / max(c.eigenvalues[j], leastCurvature)
			variances[k] += variance
			if c.eigenvalues[j] < flat {
				fromFlat[k] += variance
			}
		}
	}

	undetermined = make([]bool, len(variances))
	for k, variance := range variances {
		undetermined[k] = fromFlat[k] > variance/2
	}
	return variances, undetermined
}
