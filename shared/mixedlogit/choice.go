package mixedlogit

import "gonum.org/v1/gonum/floats"

// Choice is demand as a function of one number vⱼ for each product, such as the utility of its price,
// to which agent i responds with a sensitivity rᵢ. It offers what a nested-logit choice does, and one
// goroutine at a time may use it.
type Choice struct {
	Share []float64
	// Surplus is the expected maximum utility in units of v: Σ wᵢ·log(1 + Σⱼ exp(uᵢⱼ))/rᵢ.
	Surplus float64

	probabilities
	// slopeWeights is w·r and curvatureWeights is w·r², for each agent.
	slopeWeights, curvatureWeights []float64
	// direct is Σᵢ wᵢ·rᵢ·pᵢⱼ for each product.
	direct []float64
	// byAgent and byProduct are scratch space.
	byAgent   [3][]float64
	byProduct []float64
}

// Choose returns the probabilities at the utilities δⱼ + μᵢⱼ + rᵢ·vⱼ.
func Choose(weights, sensitivity, mu, delta, v []float64) *Choice {
	agents, products := len(weights), len(v)
	c := &Choice{byProduct: make([]float64, products)}
	for k := range c.byAgent {
		c.byAgent[k] = make([]float64, agents)
	}
	c.slopeWeights = floats.MulTo(make([]float64, agents), weights, sensitivity)
	c.curvatureWeights = floats.MulTo(make([]float64, agents), c.slopeWeights, sensitivity)

	// Form μᵢⱼ + rᵢ·vⱼ in the memory that the probabilities then overwrite.
	c.inside = make([]float64, len(mu))
	for j, x := range v {
		first := j * agents
		floats.AddScaledTo(c.inside[first:][:agents], mu[first:][:agents], x, sensitivity)
	}
	c.set(weights, c.inside, delta)

	c.Share = c.total(make([]float64, products), weights)
	c.direct = c.total(make([]float64, products), c.slopeWeights)
	for i, w := range weights {
		if w != 0 {
			c.Surplus += w * c.logSums[i] / sensitivity[i]
		}
	}
	return c
}

// Direct returns the first term of ∂sⱼ/∂vⱼ, which is Σᵢ wᵢ·rᵢ·pᵢⱼ.
func (c *Choice) Direct(j int) float64 { return c.direct[j] }

// LogSlope returns ∂log sⱼ/∂v_k.
func (c *Choice) LogSlope(j, k int) float64 {
	weighted := floats.MulTo(c.byAgent[0], c.slopeWeights, c.row(j))
	slope := -floats.Dot(weighted, c.row(k))
	if j == k {
		slope += c.direct[j]
	}
	return slope / c.Share[j]
}

// Slope writes the product of the symmetric Jacobian ∂s/∂v and x:
//
//	dstⱼ = Σᵢ wᵢ·rᵢ·pᵢⱼ·(xⱼ − x̄ᵢ)
func (c *Choice) Slope(dst, x []float64) {
	weightedMean := c.mean(c.byAgent[0], x)
	floats.Mul(weightedMean, c.slopeWeights)
	indirect := c.total(c.byProduct, weightedMean)
	for j := range indirect {
		dst[j] = x[j]*c.direct[j] - indirect[j]
	}
}

// Curvature writes the product of Σ_k y_k·∂²s_k/∂v∂v′ and x:
//
//	dstⱼ = Σᵢ wᵢ·rᵢ²·pᵢⱼ·((xⱼ − x̄ᵢ)·(yⱼ − ȳᵢ) − Σ_k pᵢ_k·x_k·y_k + x̄ᵢ·ȳᵢ)
func (c *Choice) Curvature(dst, y, x []float64) {
	xMean := c.mean(c.byAgent[0], x)
	yMean := c.mean(c.byAgent[1], y)
	xy := floats.MulTo(dst, x, y)
	xyMean := c.mean(c.byAgent[2], xy)

	// Weight each agent's terms by w·r². The terms that are common to all products overwrite xyMean.
	common := xyMean
	for i, w := range c.curvatureWeights {
		common[i] = w * (2*xMean[i]*yMean[i] - xyMean[i])
		xMean[i] *= w
		yMean[i] *= w
	}

	// Add each product's terms in xⱼ and yⱼ, where those are not 0.
	for j := range dst {
		row := c.row(j)
		dst[j] = floats.Dot(row, common)
		if x[j] != 0 {
			dst[j] += x[j] * (y[j]*floats.Dot(row, c.curvatureWeights) - floats.Dot(row, yMean))
		}
		if y[j] != 0 {
			dst[j] -= y[j] * floats.Dot(row, xMean)
		}
	}
}
