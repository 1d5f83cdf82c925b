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
	// once and twice are w·r and w·r². own is Σ w·r·p for each product.
	once, twice, own []float64
	work             [3][]float64
	byProduct        []float64
}

// Choose returns the probabilities at the utilities δⱼ + μᵢⱼ + rᵢ·vⱼ.
func Choose(weights, sensitivity, mu, delta, v []float64) *Choice {
	n := len(weights)
	c := &Choice{once: floats.MulTo(make([]float64, n), weights, sensitivity), byProduct: make([]float64, len(v))}
	c.twice, c.inside = floats.MulTo(make([]float64, n), c.once, sensitivity), make([]float64, len(mu))
	for j, x := range v {
		floats.AddScaledTo(c.inside[j*n:][:n], mu[j*n:][:n], x, sensitivity)
	}
	c.set(weights, c.inside, delta)
	c.Share, c.own = c.total(make([]float64, len(v)), weights), c.total(make([]float64, len(v)), c.once)
	for i, w := range weights {
		if w != 0 {
			c.Surplus += w * c.logSums[i] / sensitivity[i]
		}
	}
	for k := range c.work {
		c.work[k] = make([]float64, n)
	}
	return c
}

// Direct returns the first term of ∂sⱼ/∂vⱼ, which is Σᵢ wᵢ·rᵢ·pᵢⱼ.
func (c *Choice) Direct(j int) float64 { return c.own[j] }

// LogSlope returns ∂log sⱼ/∂v_k.
func (c *Choice) LogSlope(j, k int) float64 {
	slope := -floats.Dot(floats.MulTo(c.work[0], c.once, c.row(j)), c.row(k))
	if j == k {
		slope += c.own[j]
	}
	return slope / c.Share[j]
}

// Slope writes the product of the symmetric Jacobian ∂s/∂v and x:
//
//	dstⱼ = Σᵢ wᵢ·rᵢ·pᵢⱼ·(xⱼ − x̄ᵢ)
func (c *Choice) Slope(dst, x []float64) {
	mean := c.mean(c.work[0], x)
	floats.Mul(mean, c.once)
	for j, lost := range c.total(c.byProduct, mean) {
		dst[j] = x[j]*c.own[j] - lost
	}
}

// Curvature writes the product of Σ_k y_k·∂²s_k/∂v∂v′ and x:
//
//	dstⱼ = Σᵢ wᵢ·rᵢ²·pᵢⱼ·((xⱼ − x̄ᵢ)·(yⱼ − ȳᵢ) − Σ_k pᵢ_k·x_k·y_k + x̄ᵢ·ȳᵢ)
func (c *Choice) Curvature(dst, y, x []float64) {
	xMean, yMean, rest := c.mean(c.work[0], x), c.mean(c.work[1], y), c.mean(c.work[2], floats.MulTo(dst, x, y))
	for i, w := range c.twice {
		rest[i] = w * (2*xMean[i]*yMean[i] - rest[i])
		xMean[i], yMean[i] = w*xMean[i], w*yMean[i]
	}
	for j := range dst {
		row := c.row(j)
		dst[j] = floats.Dot(row, rest)
		if x[j] != 0 {
			dst[j] += x[j] * (y[j]*floats.Dot(row, c.twice) - floats.Dot(row, yMean))
		}
		if y[j] != 0 {
			dst[j] -= y[j] * floats.Dot(row, xMean)
		}
	}
}
