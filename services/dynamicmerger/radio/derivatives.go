package radio

import "gonum.org/v1/gonum/mat"

// This file differentiates the stage game's first-order [conditions], for Newton's method and for the
// second-order conditions.

// differentiate computes the derivatives of G and of the shares at the last point evaluated.
func (c *conditions) differentiate() {
	pairs := len(c.classes) * len(c.classes)
	clear(c.self)
	clear(c.shareSelf)
	clear(c.all[:pairs])
	clear(c.shareAll[:pairs])
	clear(c.curved[:pairs])
	for g, m := range c.cohorts {
		c.addCohortDerivatives(m, c.pull[g])
	}
	c.completeDerivatives()
}

// addCohortDerivatives adds the sums over a cohort's listeners. With choice probabilities p, it sums
//
//	β·p_j into shareSelf,   β·p_j·p_k into shareAll,   β²·p_j·p_k into curved,
//	y_j·β²·p_j into self,   2·Σ_l y_l·β²·p_l·p_j·p_k into all
func (c *conditions) addCohortDerivatives(m *moments, pull []float64) {
	classes := c.classes
	n := len(classes)
	pull = pull[:n]
	beta := m.coefficient
	m.updateThird()
	for j := range classes {
		k := &classes[j]
		c.shareSelf[j] += beta * pull[j] * m.first[k.format]
		c.self[j] += c.y[j] * beta * beta * pull[j] * m.first[k.format]

		// The sum over the owner's stations l is the same for all stations k in a format, apart from their pull.
		third := c.byFormat
		clear(third)
		for l := k.begin; l < k.end; l++ {
			sister := &classes[l]
			weight := 2 * beta * beta * pull[j] * sister.owned * c.y[l] * pull[l]
			for h, moment := range matrixRow(m.third, c.pair(sister.format, k.format), c.formats) {
				third[h] += weight * moment
			}
		}

		second := matrixRow(m.second, k.format, c.formats)
		all := matrixRow(c.all, j, n)
		shareAll := matrixRow(c.shareAll, j, n)
		curved := matrixRow(c.curved, j, n)
		scale := beta * pull[j]
		for d := range classes {
			f := classes[d].format
			both := scale * pull[d] * second[f]
			shareAll[d] += both
			curved[d] += beta * both
			all[d] += pull[d] * third[f]
		}
	}
}

// completeDerivatives adds the terms that follow from the sums over all the cohorts.
func (c *conditions) completeDerivatives() {
	classes := c.classes
	n := len(classes)
	for j := range classes {
		k := &classes[j]
		price := c.price[k.format]
		all := matrixRow(c.all, j, n)

		// A station in class d changes the marginal revenue of j through j's price and share. If the two have one
		// owner, the same term enters the condition of d.
		marginalAudience := c.share[j] + c.x[j]*c.shareSelf[j]
		slope := matrixRow(c.slope, k.format, c.formats)
		for d := range classes {
			direct := slope[classes[d].format]*marginalAudience - price*c.shareAll[j*n+d] - c.y[j]*c.curved[j*n+d]
			all[d] += direct
			c.own[d*n+j] = direct
		}
		c.self[j] += 2 * price * c.shareSelf[j]

		// The remaining terms work through the price and the share of each of the owner's stations.
		for l := k.begin; l < k.end; l++ {
			sister := &classes[l]
			c.self[j] -= sister.owned * c.y[l] * c.curved[l*n+j]
			sold := sister.owned * c.x[l]
			sisterSlope := matrixRow(c.slope, sister.format, c.formats)
			shareAll := matrixRow(c.shareAll, l, n)
			for d := range classes {
				all[d] -= sold * (sisterSlope[k.format]*shareAll[d] + sisterSlope[classes[d].format]*shareAll[j])
			}
		}
	}
}

// fillJacobian writes the derivatives of min(z, −G/s) at the last point evaluated. An unknown moves all the stations
// in its class at once.
func (c *conditions) fillJacobian(jacobian *mat.Dense) {
	c.differentiate()
	n := len(c.classes)
	for j := range c.classes {
		row := jacobian.RawRowView(j)
		if c.idle(j) {
			clear(row)
			row[j] = 1
			continue
		}
		// By the quotient rule, the derivative in z is −unit/s · (G′ − G/s·s′).
		k := &c.classes[j]
		scale := -c.unit / c.share[j]
		ratio := c.marginal[j] / c.share[j]
		for d := range row {
			row[d] = scale * c.classes[d].count * (c.all[j*n+d] + ratio*c.shareAll[j*n+d])
		}
		for d := k.begin; d < k.end; d++ {
			row[d] += scale * c.classes[d].owned * c.own[j*n+d]
		}
		row[j] += scale * (c.self[j] - ratio*c.shareSelf[j])
	}
}

// concave reports whether every owner's profit is at a local maximum over all its stations that are
// not idle, at the last point evaluated. The profit must curve down both when a class's stations part ways,
// and when they move together.
func (c *conditions) concave() bool {
	c.differentiate()
	n := len(c.classes)

	// Each owner's Hessian for moves together is a block on the diagonal.
	hessian := c.curved
	for j, k := range c.classes {
		for d := k.begin; d < k.end; d++ {
			hessian[j*n+d] = c.classes[d].owned * (c.all[j*n+d] + c.own[j*n+d])
		}
		hessian[j*n+j] += c.self[j]
	}

	// A block is negative definite if every pivot of its Gaussian elimination is negative.
	for j, k := range c.classes {
		if c.idle(j) {
			continue
		}
		pivot := hessian[j*n+j]
		fallsTogether := pivot < 0
		fallsApart := k.owned <= 1 || c.self[j] < 0
		if !fallsTogether || !fallsApart {
			return false
		}
		for l := j + 1; l < k.end; l++ {
			for d := j + 1; d < k.end; d++ {
				hessian[l*n+d] -= hessian[l*n+j] / pivot * hessian[j*n+d]
			}
		}
	}
	return true
}
