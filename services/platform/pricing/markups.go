package pricing

import (
	"iter"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/logit"
)

// markupMap holds a one-sided game's conditions in markups measured in utility, μ = |β|·(p − c).
// With s the shares and w the shares within nests, the condition for product j of firm f in nest g is
//
//	μⱼ = ζⱼ = (1−ρ)·(1 + Σ_k κ_fk·s_k·μ_k) + ρ·Σ_{k∈g} κ_fk·w_k·μ_k
//
// and Fⱼ = (ζⱼ − μⱼ)/(1−ρ). Iterating μ ← ζ is the method of Morrow and Skerlos (2011). Both sums
// are the same throughout a cell, the products of one firm in one nest, so ζ takes O(J) time.
type markupMap struct {
	game      Game
	beta, rho float64
	interests [][]Weight
	cells     []cell
	// cellOf and free are by product.
	cellOf []int
	free   []bool

	choice  *logit.Choice
	utility []float64
	// ownTotal is Σ s·μ over each firm's products, and total its sum weighted by κ.
	ownTotal, total []float64
}

// cell is the products of one firm in one nest.
type cell struct {
	firm int
	// rivals are the cells of the same nest in which the firm has an interest.
	rivals []Weight
	// own is Σ w·μ over the cell's products, and within its sum weighted by κ.
	own, within float64
}

func newMarkupMap(g Game) *markupMap {
	customers := onlyLogit(g.Demand)
	interests := g.Ownership.interests()
	n, firms := len(g.Cost), len(interests)
	numbers := make([]float64, n+2*firms) // Three vectors share one allocation.
	z := &markupMap{
		game:      g,
		beta:      customers.PriceCoefficient,
		rho:       customers.NestingParameter,
		interests: interests,
		cells:     make([]cell, 0, firms),
		cellOf:    make([]int, n),
		free:      make([]bool, n),
		utility:   numbers[:n],
		ownTotal:  numbers[n : n+firms],
		total:     numbers[n+firms:],
	}
	latestCell := slices.Repeat([]int{-1}, firms)
	for members := range byNest(customers.Nest, n) {
		z.addNest(members, latestCell)
	}
	return z
}

// addNest adds the cells of one nest's products. latestCell holds the number of each firm's last cell, or −1.
func (z *markupMap) addNest(members, latestCell []int) {
	// A firm has a cell in this nest if its latest cell is not below first.
	first := len(z.cells)
	for _, j := range members {
		firm := z.game.Ownership.Firm[j]
		if latestCell[firm] < first {
			latestCell[firm] = len(z.cells)
			z.cells = append(z.cells, cell{firm: firm})
		}
		z.cellOf[j] = latestCell[firm]
		z.free[j] = z.game.isFree(j)
	}

	// Each cell is tied to those of the nest in whose firm its own firm has a stake.
	for at := first; at < len(z.cells); at++ {
		c := &z.cells[at]
		stakes := z.interests[c.firm][1:]
		for _, w := range stakes {
			if rival := latestCell[w.Rival]; rival >= first {
				c.rivals = append(c.rivals, Weight{Rival: rival, Weight: w.Weight})
			}
		}
	}
}

// byNest yields the products of each nest, by a counting sort.
func byNest(nest []int, n int) iter.Seq[[]int] {
	order := make([]int, n)
	if len(nest) == 0 {
		// All products are in nest 0. The zeros of order can say so, since each is read before its place is written.
		nest = order
	}

	// next[g] starts as the number of products in the nests before g, which is where nest g begins.
	next := make([]int, slices.Max(nest)+2)
	for _, g := range nest {
		next[g+1]++
	}
	for g := 1; g < len(next); g++ {
		next[g] += next[g-1]
	}

	// Placing the products moves next[g] to where nest g ends.
	for j, g := range nest {
		order[next[g]] = j
		next[g]++
	}
	return func(yield func([]int) bool) {
		from := 0
		for _, end := range next {
			if from == n || !yield(order[from:end]) {
				return
			}
			from = end
		}
	}
}

// choose sets the shares at the given markups.
func (z *markupMap) choose(markup []float64) {
	z.game.indices(z.utility, markup)
	if z.choice == nil {
		nested := logit.Nested{Nest: onlyLogit(z.game.Demand).Nest, Correlation: z.rho}
		z.choice = nested.Choose(z.utility)
	} else {
		z.choice.Update(z.utility)
	}
}

// sum sets the two sums in ζ at the current shares.
func (z *markupMap) sum(markup []float64) {
	// Add up each firm's and each cell's own products.
	clear(z.ownTotal)
	for at := range z.cells {
		z.cells[at].own = 0
	}
	for j, m := range markup {
		c := &z.cells[z.cellOf[j]]
		c.own += z.choice.Within[j] * m
		z.ownTotal[c.firm] += z.choice.Share[j] * m
	}

	// Weigh in the products of the firms in which it has stakes.
	for f, interests := range z.interests {
		z.total[f] = 0
		for _, w := range interests {
			z.total[f] += w.Weight * z.ownTotal[w.Rival]
		}
	}
	for at := range z.cells {
		c := &z.cells[at]
		c.within = c.own
		for _, w := range c.rivals {
			c.within += w.Weight * z.cells[w.Rival].own
		}
	}
}

// apply writes ζ, or for a fixed price the markup that it leaves.
func (z *markupMap) apply(dst, markup []float64) {
	z.choose(markup)
	z.sum(markup)
	for j, at := range z.cellOf {
		if z.free[j] {
			c := &z.cells[at]
			dst[j] = (1-z.rho)*(1+z.total[c.firm]) + z.rho*c.within
		} else {
			dst[j] = -z.beta * (z.game.Fixed[j] - z.game.Cost[j])
		}
	}
}

// conditions returns F at the given prices.
func (z *markupMap) conditions(price []float64) []float64 {
	markup := z.game.markups(price)
	f := make([]float64, len(price))
	z.apply(f, markup)
	for j, m := range markup {
		f[j] -= m
		if z.free[j] {
			f[j] /= 1 - z.rho
		}
	}
	return f
}

func (z *markupMap) slack() float64 { return 1 - z.rho }

// state returns the demand at the given markups.
func (z *markupMap) state(markup []float64) *demand.State {
	z.choose(markup)
	return z.game.Demand.At(z.utility)
}

// curvatures returns the largest eigenvalue of each firm's scaled Hessian, at the prices last given to
// conditions, if its first-order conditions hold there. The Hessian is then block-diagonal by cell.
// With W the free products' total share within the nest, a block's eigenvalues are
//
//	(ρ·W·(Σ_{k∈g} κ·w·μ − Σ_k κ·s·μ) − 1)/(1−ρ)   once, and   −1/(1−ρ)   for the rest.
func (z *markupMap) curvatures() []float64 {
	within := make([]float64, len(z.cells))
	count := make([]int, len(z.cells))
	for j, at := range z.cellOf {
		if z.free[j] {
			within[at] += z.choice.Within[j]
			count[at]++
		}
	}
	top := slices.Repeat([]float64{math.Inf(-1)}, len(z.total))
	for at, c := range z.cells {
		if count[at] > 0 {
			top[c.firm] = max(top[c.firm], (z.rho*within[at]*(c.within-z.total[c.firm])-1)/(1-z.rho))
		}
		if count[at] > 1 {
			top[c.firm] = max(top[c.firm], -1/(1-z.rho))
		}
	}
	return top
}
