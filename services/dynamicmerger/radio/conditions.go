package radio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// class is stations that act alike: one national owner's in one format, or all the local owners', or
// the fringe's, in one format.
type class struct {
	// player is the slot of a national owner, K + f for local owners and K + F + f for the fringe.
	player, format int
	// count is the class's stations, and owned those of them that have one owner.
	count, owned float64
	// The classes of that owner run from begin up to end.
	begin, end int
	// quality adds to utility. One of the two kinds of marginal cost is 0: listenerCost is passed on to
	// listeners, and slotCost is paid on each unit of advertising.
	quality, listenerCost, slotCost float64
}

// conditions are the stage game's first-order conditions, in the notation of [stageRules]. Write
// y_l = P_l·x_l, and let l run over an owner's stations. The slope of its profit in x_j is
//
//	G_j = P_j·s_j + Σ_l x_l·s_l·slope[l][j] + Σ_l y_l·∂s_l/∂x_j − slot cost
//
// The unknowns are z = x/unit, one for each class, and the equations are min(z, −G/s) = 0, which
// allows for a station that sells no advertising.
type conditions struct {
	*stageRules
	formats int
	cohorts []*moments
	// unit is the x that costs the mean listener one unit of utility.
	unit, tolerance float64
	classes         []class

	// These hold at the unknowns in at: by format, by class, and by cohort and class.
	at, total, price      []float64
	x, y, share, marginal []float64
	pull                  [][]float64

	// The derivative of G_j in x_k, for stations in classes c and d, is
	//
	//	all[c][d] + (own[c][d] if they have one owner) + (self[c] if j is k)
	//
	// and that of s_j is (shareSelf[c] if j is k) − shareAll[c][d].
	self, own, all, shareSelf, shareAll []float64
	curved, byFormat                    []float64
}

func newConditions(rules *stageRules, cohorts []cohort, mostClasses int) *conditions {
	formats, n := len(rules.marginalCost), mostClasses
	c := &conditions{stageRules: rules, formats: formats, tolerance: stageTolerance}
	mean := 0.0
	for _, l := range rules.listeners {
		mean += l.Weight * l.Coefficient
	}
	c.unit = -1 / mean
	for k := range cohorts {
		c.cohorts, c.pull = append(c.cohorts, newMoments(&cohorts[k])), append(c.pull, make([]float64, n))
	}
	allocate(formats, &c.total, &c.price, &c.byFormat)
	allocate(n, &c.x, &c.y, &c.share, &c.marginal, &c.self, &c.shareSelf)
	allocate(n*n, &c.own, &c.all, &c.shareAll, &c.curved)
	return c
}

func allocate(n int, lists ...*[]float64) {
	for _, list := range lists {
		*list = make([]float64, n)
	}
}

// evaluate computes shares and G, unless they already hold at z.
func (c *conditions) evaluate(z []float64) {
	if slices.Equal(z, c.at) {
		return
	}
	c.at = append(c.at[:0], z...)
	formats := c.formats
	clear(c.total)
	for j := range c.classes {
		k := &c.classes[j]
		c.x[j] = z[j] * c.unit
		c.total[k.format] += k.count * c.x[j]
	}
	for f := range c.price {
		c.price[f] = 1
		for g, total := range c.total {
			c.price[f] += c.slope[f*formats+g] * total
		}
	}
	for j := range c.classes {
		k := &c.classes[j]
		c.y[j], c.share[j], c.marginal[j] = c.price[k.format]*c.x[j], 0, -k.slotCost
	}
	for g, m := range c.cohorts {
		pull := c.pull[g]
		clear(c.total)
		for j := range c.classes {
			k := &c.classes[j]
			pull[j] = math.Exp(k.quality + m.coefficient*(c.x[j]+k.listenerCost))
			c.total[k.format] += k.count * pull[j]
		}
		m.update(c.total)
		for j := range c.classes {
			k := &c.classes[j]
			lost := c.y[j] * m.first[k.format]
			for l := k.begin; l < k.end; l++ {
				lost -= c.classes[l].owned * c.y[l] * pull[l] * m.second[c.classes[l].format*formats+k.format]
			}
			c.share[j] += pull[j] * m.first[k.format]
			c.marginal[j] += m.coefficient * pull[j] * lost
		}
	}
	for j := range c.classes {
		k := &c.classes[j]
		c.marginal[j] += c.price[k.format] * c.share[j]
		for l := k.begin; l < k.end; l++ {
			c.marginal[j] += c.classes[l].owned * c.x[l] * c.share[l] * c.slope[c.classes[l].format*formats+k.format]
		}
	}
}

// differentiate computes the derivatives at the last point evaluated. With choice probabilities p, it
// sums β·p_j into shareSelf, β·p_j·p_k into shareAll and β²·p_j·p_k into curved.
func (c *conditions) differentiate() {
	n, formats, classes := len(c.classes), c.formats, c.classes
	clear(c.self)
	clear(c.shareSelf)
	clear(c.all[:n*n])
	clear(c.shareAll[:n*n])
	clear(c.curved[:n*n])
	for g, m := range c.cohorts {
		pull, beta := c.pull[g][:n], m.coefficient
		m.updateThird()
		for j := range classes {
			k := &classes[j]
			c.shareSelf[j] += beta * pull[j] * m.first[k.format]
			c.self[j] += c.y[j] * beta * beta * pull[j] * m.first[k.format]
			// byFormat, times the pull of a station in that format, is 2·Σ_l y_l·Σ β²·p_l·p_j·p_k.
			third := c.byFormat
			clear(third)
			for l := k.begin; l < k.end; l++ {
				weight := 2 * beta * beta * pull[j] * classes[l].owned * c.y[l] * pull[l]
				for h, moment := range m.third[(classes[l].format*formats+k.format)*formats:][:formats] {
					third[h] += weight * moment
				}
			}
			second, all, shareAll, curved := m.second[k.format*formats:][:formats], c.all[j*n:][:n], c.shareAll[j*n:][:n], c.curved[j*n:][:n]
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
	for j := range classes {
		k := &classes[j]
		price, revenue := c.price[k.format], c.share[j]+c.x[j]*c.shareSelf[j]
		all, slope := c.all[j*n:][:n], c.slope[k.format*formats:][:formats]
		for d := range classes {
			direct := slope[classes[d].format]*revenue - price*c.shareAll[j*n+d] - c.y[j]*c.curved[j*n+d]
			all[d] += direct
			c.own[d*n+j] = direct
		}
		c.self[j] += 2 * price * c.shareSelf[j]
		for l := k.begin; l < k.end; l++ {
			c.self[j] -= classes[l].owned * c.y[l] * c.curved[l*n+j]
			sold, slope, shareAll := classes[l].owned*c.x[l], c.slope[classes[l].format*formats:][:formats], c.shareAll[l*n:][:n]
			for d := range classes {
				all[d] -= sold * (slope[k.format]*shareAll[d] + slope[classes[d].format]*shareAll[j])
			}
		}
	}
}

// idle reports whether a class's condition is z = 0 rather than G = 0, at the last point evaluated.
func (c *conditions) idle(j int) bool { return c.at[j] < -c.marginal[j]/c.share[j] }

// system is a [roots.System].
func (c *conditions) system(f []float64, jacobian *mat.Dense, z []float64) {
	c.evaluate(z)
	for j := range f {
		f[j] = min(z[j], -c.marginal[j]/c.share[j])
	}
	if jacobian == nil {
		return
	}
	c.differentiate()
	n := len(f)
	for j := range c.classes {
		k, row := &c.classes[j], jacobian.RawRowView(j)
		if c.idle(j) {
			clear(row)
			row[j] = 1
			continue
		}
		scale, ratio := -c.unit/c.share[j], c.marginal[j]/c.share[j]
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
// not idle, at the last point evaluated. It must curve down both when a class's stations part ways,
// and when they move together. Elimination tests the latter: every pivot must be negative.
func (c *conditions) concave() bool {
	c.differentiate()
	n, hessian := len(c.classes), c.curved
	for j, k := range c.classes {
		for d := k.begin; d < k.end; d++ {
			hessian[j*n+d] = c.classes[d].owned * (c.all[j*n+d] + c.own[j*n+d])
		}
		hessian[j*n+j] += c.self[j]
	}
	for j, k := range c.classes {
		if c.idle(j) {
			continue
		}
		if !(hessian[j*n+j] < 0) || k.owned > 1 && !(c.self[j] < 0) {
			return false
		}
		for l := j + 1; l < k.end; l++ {
			for d := j + 1; d < k.end; d++ {
				hessian[l*n+d] -= hessian[l*n+j] / hessian[j*n+j] * hessian[j*n+d]
			}
		}
	}
	return true
}
