package logit

// factors returns a = 1/(1−ρ) and b = ρ/(1−ρ), which appear in every derivative.
func (c *Choice) factors() (a, b float64) {
	a = 1 / (1 - c.correlation)
	return a, a * c.correlation
}

// means writes x̄_g = Σ_{k∈g} w_k·x_k to byNest and returns x̄ = Σ_k s_k·x_k.
func (c *Choice) means(byNest, x []float64) float64 {
	clear(byNest)
	overall := 0.0
	for k, xk := range x {
		byNest[c.nest[k]] += c.Within[k] * xk
		overall += c.Share[k] * xk
	}
	return overall
}

// LogSlope returns one element of the Jacobian of the log shares:
//
//	∂log sⱼ/∂v_k = a·[j = k] − b·w_k·[same nest] − s_k
func (c *Choice) LogSlope(j, k int) float64 {
	a, b := c.factors()
	slope := -c.Share[k]
	if c.nest[j] == c.nest[k] {
		slope -= b * c.Within[k]
	}
	if j == k {
		slope += a
	}
	return slope
}

// Slope writes the product of the symmetric Jacobian ∂s/∂v and x:
//
//	dstⱼ = sⱼ·(a·xⱼ − b·x̄_g − x̄)
func (c *Choice) Slope(dst, x []float64) {
	a, b := c.factors()
	nestMean := c.scratch[0]
	mean := c.means(nestMean, x)
	for j, xj := range x {
		dst[j] = c.Share[j] * (a*xj - b*nestMean[c.nest[j]] - mean)
	}
}

// Curvature writes the product of Σ_k y_k·∂²s_k/∂v∂v′ and x. With eⱼ(x) = a·xⱼ − b·x̄_g − x̄,
//
//	dstⱼ = sⱼ·(eⱼ(x)·eⱼ(y) − a·b·Σ_{k∈g} w_k·(y_k − ȳ_g)·x_k − Σ_k s_k·e_k(y)·x_k)
func (c *Choice) Curvature(dst, y, x []float64) {
	a, b := c.factors()
	xNest, yNest := c.scratch[0], c.scratch[1]
	xMean := c.means(xNest, x)
	yMean := c.means(yNest, y)

	// The first pass leaves e(y) in dst, and forms the sum for each nest and the sum over all products.
	covariance := c.scratch[2]
	clear(covariance)
	overall := 0.0
	for k, xk := range x {
		g := c.nest[k]
		dst[k] = a*y[k] - b*yNest[g] - yMean
		covariance[g] += c.Within[k] * (y[k] - yNest[g]) * xk
		overall += c.Share[k] * dst[k] * xk
	}

	for j, xj := range x {
		g := c.nest[j]
		ex := a*xj - b*xNest[g] - xMean
		ey := dst[j]
		dst[j] = c.Share[j] * (ex*ey - a*b*covariance[g] - overall)
	}
}
