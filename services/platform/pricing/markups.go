package pricing

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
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

type cell struct {
	firm int
	// rivals are the cells of the same nest in which the firm has an interest.
	rivals []Weight
	// own is Σ w·μ over the cell's products, and within its sum weighted by κ.
	own, within float64
}

func newMarkupMap(g Game) *markupMap {
	l, n := g.Demand.Sides[0].Logit, len(g.Cost)
	z := &markupMap{
		game: g, beta: l.PriceCoefficient, rho: l.NestingParameter, interests: g.Ownership.interests(),
		cellOf: make([]int, n), free: make([]bool, n), utility: make([]float64, n),
	}
	z.ownTotal, z.total = make([]float64, len(z.interests)), make([]float64, len(z.interests))
	type key struct{ firm, nest int }
	cellAt := map[key]int{}
	var keys []key
	for j, firm := range g.Ownership.Firm {
		_, fixed := g.Fixed[j]
		z.free[j] = !fixed
		k := key{firm: firm}
		if len(l.Nest) > 0 {
			k.nest = l.Nest[j]
		}
		at, seen := cellAt[k]
		if !seen {
			at, keys = len(keys), append(keys, k)
			cellAt[k] = at
		}
		z.cellOf[j] = at
	}
	z.cells = make([]cell, len(keys))
	for at, k := range keys {
		z.cells[at].firm = k.firm
		for _, w := range z.interests[k.firm][1:] {
			if rival, present := cellAt[key{w.Rival, k.nest}]; present {
				z.cells[at].rivals = append(z.cells[at].rivals, Weight{Rival: rival, Weight: w.Weight})
			}
		}
	}
	return z
}

// markups returns μ at the given prices.
func (z *markupMap) markups(price []float64) []float64 {
	markup := floats.SubTo(make([]float64, len(price)), price, z.game.Cost)
	floats.Scale(-z.beta, markup)
	return markup
}

// choose sets the shares at the given markups.
func (z *markupMap) choose(markup []float64) {
	floats.AddScaledTo(z.utility, z.game.Demand.Quality, z.beta, z.game.Cost)
	floats.Sub(z.utility, markup)
	if z.choice == nil {
		z.choice = z.game.Demand.Sides[0].Logit.Nested().Choose(z.utility)
	} else {
		z.choice.Update(z.utility)
	}
}

// sum sets the two sums in ζ at the current shares.
func (z *markupMap) sum(markup []float64) {
	clear(z.ownTotal)
	for at := range z.cells {
		z.cells[at].own = 0
	}
	for j, m := range markup {
		c := &z.cells[z.cellOf[j]]
		c.own += z.choice.Within[j] * m
		z.ownTotal[c.firm] += z.choice.Share[j] * m
	}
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
		if c := &z.cells[at]; z.free[j] {
			dst[j] = (1-z.rho)*(1+z.total[c.firm]) + z.rho*c.within
		} else {
			dst[j] = -z.beta * (z.game.Fixed[j] - z.game.Cost[j])
		}
	}
}

// conditions writes F at the given prices.
func (z *markupMap) conditions(dst, price []float64) {
	markup := z.markups(price)
	z.apply(dst, markup)
	for j, m := range markup {
		if dst[j] -= m; z.free[j] {
			dst[j] /= 1 - z.rho
		}
	}
}

// iterate solves μ = ζ(μ) − offset from start. A nil offset is zero.
func (z *markupMap) iterate(ctx context.Context, start, offset []float64, s Settings) (fixedpoint.Result, error) {
	return fixedpoint.Solve(ctx, func(dst, markup []float64) {
		if z.apply(dst, markup); offset != nil {
			floats.Sub(dst, offset)
		}
	}, start, fixedpoint.Settings{Tolerance: s.aim() * (1 - z.rho), MaxIterations: s.MaxIterations})
}

// state returns the demand at the given markups.
func (z *markupMap) state(markup []float64) *demand.State {
	z.choose(markup)
	return z.game.Demand.At(z.utility)
}

// curvatures returns the largest eigenvalue of each firm's scaled Hessian, at prices where its
// first-order conditions hold. The Hessian is then block-diagonal by cell. With W the free
// products' total share within the nest, a block's eigenvalues are
//
//	(ρ·W·(Σ_{k∈g} κ·w·μ − Σ_k κ·s·μ) − 1)/(1−ρ)   once, and   −1/(1−ρ)   for the rest.
func (z *markupMap) curvatures(price []float64) []float64 {
	markup := z.markups(price)
	z.choose(markup)
	z.sum(markup)
	within, count := make([]float64, len(z.cells)), make([]int, len(z.cells))
	for j, at := range z.cellOf {
		if z.free[j] {
			within[at] += z.choice.Within[j]
			count[at]++
		}
	}
	top := make([]float64, len(z.total))
	floats.AddConst(math.Inf(-1), top)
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
