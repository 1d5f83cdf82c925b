package radio

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// class is stations that act alike. They share a format, and belong to one national owner, to local owners or to
// the fringe.
type class struct {
	// player is the slot of a national owner, K + f for local owners and K + F + f for the fringe.
	player, format int
	// count is the number of stations in the class, and owned is how many of them one owner has.
	count, owned float64
	// That owner's classes run from begin up to end.
	begin, end int
	// quality adds to utility. One of the two kinds of marginal cost is 0: listenerCost is passed on to
	// listeners, and slotCost is paid on each unit of advertising.
	quality, listenerCost, slotCost float64
}

// conditions are the stage game's first-order conditions, in the notation of [stageRules]. Write
// y_l = P_l·x_l, and let l run over an owner's stations. The slope of the owner's profit in x_j is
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

	// at holds the unknowns at the last point evaluated. The next three groups of fields hold at that point.
	at []float64
	// price is P, by format.
	price []float64
	// x, y, share (s) and marginal (G) are by class, for one of its stations.
	x, y, share, marginal []float64
	// pull is a station's E in the notation of [cohort], by cohort and class.
	pull [][]float64

	// The derivative of G_j in x_k, for stations in classes c and d, is
	//
	//	all[c][d] + (own[c][d] if they have one owner) + (self[c] if j is k)
	//
	// and the derivative of s_j is (shareSelf[c] if j is k) − shareAll[c][d]. The matrices are stored by rows.
	self, own, all, shareSelf, shareAll []float64

	// These are working memory: curved by pair of classes, and the others by format.
	curved, total, byFormat []float64
}

func newConditions(rules *stageRules, cohorts []cohort, mostClasses int) *conditions {
	formats := len(rules.marginalCost)
	pairs := mostClasses * mostClasses
	meanCoefficient := 0.0
	for _, l := range rules.listeners {
		meanCoefficient += l.Weight * l.Coefficient
	}
	c := &conditions{
		stageRules: rules,
		formats:    formats,
		unit:       -1 / meanCoefficient,
		tolerance:  stageTolerance,
		price:      make([]float64, formats),
		x:          make([]float64, mostClasses),
		y:          make([]float64, mostClasses),
		share:      make([]float64, mostClasses),
		marginal:   make([]float64, mostClasses),
		self:       make([]float64, mostClasses),
		own:        make([]float64, pairs),
		all:        make([]float64, pairs),
		shareSelf:  make([]float64, mostClasses),
		shareAll:   make([]float64, pairs),
		curved:     make([]float64, pairs),
		total:      make([]float64, formats),
		byFormat:   make([]float64, formats),
	}
	for k := range cohorts {
		c.cohorts = append(c.cohorts, newMoments(&cohorts[k]))
		c.pull = append(c.pull, make([]float64, mostClasses))
	}
	return c
}

// pair returns the place of two formats in the slopes and in the second moments.
func (c *conditions) pair(f, g int) int { return f*c.formats + g }

// matrixRow returns a row of a matrix that is stored by rows.
func matrixRow(matrix []float64, row, columns int) []float64 { return matrix[row*columns:][:columns] }

// forgetPoint makes the next evaluation start afresh, even if it is at the same unknowns.
func (c *conditions) forgetPoint() { c.at = c.at[:0] }

// evaluate computes prices, shares and G at z, unless they already hold there.
func (c *conditions) evaluate(z []float64) {
	if slices.Equal(z, c.at) {
		return
	}
	c.at = append(c.at[:0], z...)
	c.setPrices(z)

	// G starts from the slot cost.
	for j := range c.classes {
		k := &c.classes[j]
		c.y[j] = c.price[k.format] * c.x[j]
		c.share[j] = 0
		c.marginal[j] = -k.slotCost
	}
	for g, m := range c.cohorts {
		c.addCohort(m, c.pull[g])
	}

	// One more unit earns P·s, and lowers the price that each of the owner's stations gets.
	for j := range c.classes {
		k := &c.classes[j]
		c.marginal[j] += c.price[k.format] * c.share[j]
		for l := k.begin; l < k.end; l++ {
			sister := &c.classes[l]
			c.marginal[j] += sister.owned * c.x[l] * c.share[l] * c.slope[c.pair(sister.format, k.format)]
		}
	}
}

// setPrices sets each class's x from the unknowns, and each format's P from the totals of x.
func (c *conditions) setPrices(z []float64) {
	clear(c.total)
	for j := range c.classes {
		k := &c.classes[j]
		c.x[j] = z[j] * c.unit
		c.total[k.format] += k.count * c.x[j]
	}
	for f := range c.price {
		c.price[f] = 1
		for g, total := range c.total {
			c.price[f] += c.slope[c.pair(f, g)] * total
		}
	}
}

// addCohort sets a cohort's pulls and moments. It adds the cohort's listeners to the shares, and their part of
// Σ_l y_l·∂s_l/∂x_j to G.
func (c *conditions) addCohort(m *moments, pull []float64) {
	clear(c.total)
	for j := range c.classes {
		k := &c.classes[j]
		pull[j] = math.Exp(k.quality + m.coefficient*(c.x[j]+k.listenerCost))
		c.total[k.format] += k.count * pull[j]
	}
	m.update(c.total)

	for j := range c.classes {
		k := &c.classes[j]
		// The owner loses the revenue on the listeners who leave, less what its own stations win back.
		lost := c.y[j] * m.first[k.format]
		for l := k.begin; l < k.end; l++ {
			sister := &c.classes[l]
			lost -= sister.owned * c.y[l] * pull[l] * m.second[c.pair(sister.format, k.format)]
		}
		c.share[j] += pull[j] * m.first[k.format]
		c.marginal[j] += m.coefficient * pull[j] * lost
	}
}

// idle reports whether a class's condition is z = 0 rather than G = 0, at the last point evaluated.
func (c *conditions) idle(j int) bool { return c.at[j] < -c.marginal[j]/c.share[j] }

// system is the equations min(z, −G/s) = 0 as a [roots.System].
func (c *conditions) system(f []float64, jacobian *mat.Dense, z []float64) {
	c.evaluate(z)
	for j := range f {
		f[j] = min(z[j], -c.marginal[j]/c.share[j])
	}
	if jacobian != nil {
		c.fillJacobian(jacobian)
	}
}
