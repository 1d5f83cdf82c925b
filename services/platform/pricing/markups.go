package pricing

import (
	"context"
	"iter"
	"math"
	"slices"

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
		cellOf: make([]int, n), free: make([]bool, n),
	}
	firms := len(z.interests)
	numbers := make([]float64, n+2*firms)
	z.utility, z.ownTotal, z.total, z.cells = numbers[:n], numbers[n:n+firms], numbers[n+firms:], make([]cell, 0, firms)
	// latest holds each firm's last cell. It is in the current nest if it is not below first.
	latest := slices.Repeat([]int{-1}, firms)
	for members := range byNest(l.Nest, n) {
		first := len(z.cells)
		for _, j := range members {
			firm := g.Ownership.Firm[j]
			if latest[firm] < first {
				latest[firm], z.cells = len(z.cells), append(z.cells, cell{firm: firm})
			}
			_, fixed := g.Fixed[j]
			z.cellOf[j], z.free[j] = latest[firm], !fixed
		}
		for at := first; at < len(z.cells); at++ {
			c := &z.cells[at]
			for _, w := range z.interests[c.firm][1:] {
				if latest[w.Rival] >= first {
					c.rivals = append(c.rivals, Weight{Rival: latest[w.Rival], Weight: w.Weight})
				}
			}
		}
	}
	return z
}

// byNest yields the products of each nest, by a counting sort.
func byNest(nest []int, n int) iter.Seq[[]int] {
	order := make([]int, n)
	if len(nest) == 0 {
		nest = order // All zeros, and each is read before its place is written.
	}
	end := make([]int, slices.Max(nest)+2)
	for _, g := range nest {
		end[g+1]++
	}
	for g := range end[1:] {
		end[g+1] += end[g]
	}
	for j, g := range nest {
		order[end[g]] = j
		end[g]++
	}
	return func(yield func([]int) bool) {
		for g, from := 0, 0; from < n && yield(order[from:end[g]]); g++ {
			from = end[g]
		}
	}
}

// markups returns a one-sided game's μ at the given prices.
func (g Game) markups(price []float64) []float64 {
	markup := floats.SubTo(make([]float64, len(price)), price, g.Cost)
	floats.Scale(-g.Demand.Sides[0].Logit.PriceCoefficient, markup)
	return markup
}

// choose sets the shares at the given markups.
func (z *markupMap) choose(markup []float64) {
	floats.AddScaledTo(z.utility, z.game.Demand.Quality, z.beta, z.game.Cost)
	floats.Sub(z.utility, markup)
	if z.choice == nil {
		z.choice = logit.Nested{Nest: z.game.Demand.Sides[0].Logit.Nest, Correlation: z.rho}.Choose(z.utility)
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

// conditions returns F at the given prices.
func (z *markupMap) conditions(price []float64) []float64 {
	markup, dst := z.game.markups(price), make([]float64, len(price))
	z.apply(dst, markup)
	for j, m := range markup {
		if dst[j] -= m; z.free[j] {
			dst[j] /= 1 - z.rho
		}
	}
	return dst
}

// quickIterations is how long acceleration gets before the iteration is damped.
const quickIterations = 100

// oneSided is a map ζ whose fixed points are a one-sided game's markups.
type oneSided interface {
	apply(dst, markup []float64)
	conditions(price []float64) []float64
	state(markup []float64) *demand.State
	// slack is about the size of ζ − μ where F is 1.
	slack() float64
}

func newOneSided(g Game) oneSided {
	if g.Demand.IsNestedLogit() {
		return newMarkupMap(g)
	}
	return tasteMap{g, g.Demand.Sides[0].Logit.PriceCoefficient, g.Ownership.interests()}
}

func (z *markupMap) slack() float64 { return 1 - z.rho }

// iterate solves μ = ζ(μ) − offset from start. A nil offset is zero. With tight nests and a dominant
// firm the plain map can cycle, so damped stretches alternate with the accelerated ones.
func iterate(ctx context.Context, z oneSided, start, offset []float64, s Settings) (fixedpoint.Result, error) {
	step := func(dst, markup []float64) {
		if z.apply(dst, markup); offset != nil {
			floats.Sub(dst, offset)
		}
	}
	used := 0
	stretch := func(n int) fixedpoint.Settings {
		return fixedpoint.Settings{Tolerance: s.aim() * z.slack(), MaxIterations: min(n, s.MaxIterations-used)}
	}
	best := fixedpoint.Result{X: start, Residual: math.Inf(1)}
	for {
		quick, err := fixedpoint.Solve(ctx, step, start, stretch(quickIterations))
		if used += quick.Iterations; quick.Residual < best.Residual {
			best = quick
		}
		if err != nil || best.Converged || used >= s.MaxIterations || math.IsInf(quick.Residual, 1) {
			best.Iterations = used
			return best, err
		}
		damped, _ := fixedpoint.Relax(ctx, step, start, 1, stretch(3*quickIterations)) // Solve reports a cancellation.
		start, used = damped.X, used+damped.Iterations
	}
}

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
