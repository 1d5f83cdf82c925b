package pricing

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/shared/fixedpoint"
)

// ErrUnidentified means that the first-order conditions do not pin down the costs.
var ErrUnidentified = errors.New("the first-order conditions do not determine the costs")

// RecoverCosts returns the marginal costs at which the slopes' state satisfies the first-order
// conditions. known maps elements to costs that are given; their conditions are not used.
func RecoverCosts(ctx context.Context, slopes *demand.Slopes, owners Ownership, known map[int]float64) ([]float64, error) {
	s := slopes.State
	g := Game{Demand: s.Model, Ownership: owners, Cost: slices.Clone(s.Price), Fixed: make(map[int]float64, len(known))}
	for i, cost := range known {
		if i < 0 || i >= len(g.Cost) {
			return nil, fmt.Errorf("there is no element %d to give a cost", i)
		}
		g.Cost[i], g.Fixed[i] = cost, s.Price[i]
	}
	if err := g.Validate(); err != nil || len(known) == len(g.Cost) {
		return g.Cost, err
	}
	var err error
	if g.Demand.IsNestedLogit() {
		err = recoverByCell(ctx, g, s)
	} else {
		err = recoverDense(g, slopes)
	}
	if err == nil && slices.ContainsFunc(g.Cost, undefined) {
		err = ErrUnidentified
	}
	return g.Cost, err
}

// recoverDense solves the conditions of the free prices, which are linear in their markups. In g
// those markups are zero; it lowers the costs to match.
func recoverDense(g Game, slopes *demand.Slopes) error {
	e, s := newEquations(g), slopes.State
	f := make([]float64, len(g.Cost))
	e.add(f, nil, slopes, 1)
	unknown := slices.Concat(e.free...)
	n := len(unknown)
	a, b := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for r, i := range unknown {
		weight := e.weights[g.Ownership.Firm[i%len(g.Ownership.Firm)]]
		for c, k := range unknown {
			a.Set(r, c, weight[k]*slopes.At(k, i)/s.Quantity[i]*priceUnit(s.Model, k, s.Price[k]))
		}
		b.SetVec(r, -f[i])
	}
	if slices.ContainsFunc(a.RawMatrix().Data, undefined) {
		return ErrUnidentified
	}
	// The sides' units can differ by many orders of magnitude, so the condition number says little.
	// A vanishing pivot still shows, as a cost that is not finite.
	var (
		markup    mat.VecDense
		condition mat.Condition
	)
	if err := markup.SolveVec(a, b); err != nil && (!errors.As(err, &condition) || undefined(float64(condition))) {
		return ErrUnidentified
	}
	for r, i := range unknown {
		g.Cost[i] -= markup.AtVec(r) * priceUnit(s.Model, i, s.Price[i])
	}
	return nil
}

// recoverByCell does the same for one side. All free products of a cell share one markup. With S
// and W their total shares of the market and the nest, and K and K_g the parts of the two sums in
// ζ that come from other products, a firm's markups and its sum π follow in closed form from
//
//	μ_g = ((1−ρ)·(1 + π) + ρ·K_g) / (1 − ρ·W_g)      π = K + Σ_g S_g·μ_g
//
// Only stakes tie firms together, and then the closed form is iterated.
func recoverByCell(ctx context.Context, g Game, s *demand.State) error {
	z := newMarkupMap(g)
	markup := g.markups(s.Price)
	z.choose(markup)
	cells, firms := len(z.cells), len(z.total)
	share, within := make([]float64, cells), make([]float64, cells)
	for j, at := range z.cellOf {
		if z.free[j] {
			share[at] += z.choice.Share[j]
			within[at] += z.choice.Within[j]
		}
	}
	spread := func(byCell []float64) {
		for j, at := range z.cellOf {
			if z.free[j] {
				markup[j] = byCell[at]
			}
		}
	}
	level, slope := make([]float64, firms), make([]float64, firms)
	best := func(dst, byCell []float64) {
		spread(byCell)
		z.sum(markup)
		copy(level, z.total)
		clear(slope)
		for at, c := range z.cells {
			damping := 1 - z.rho*within[at]
			dst[at] = (1 - z.rho + z.rho*(c.within-within[at]*byCell[at])) / damping
			level[c.firm] += share[at] * (dst[at] - byCell[at])
			slope[c.firm] += share[at] * (1 - z.rho) / damping
		}
		for at, c := range z.cells {
			dst[at] += (1 - z.rho) / (1 - z.rho*within[at]) * level[c.firm] / (1 - slope[c.firm])
		}
	}
	byCell := make([]float64, cells)
	best(byCell, make([]float64, cells))
	if len(g.Ownership.Weights) > 0 {
		scale := max(1, floats.Max(byCell), -floats.Min(byCell))
		r, err := fixedpoint.Solve(ctx, best, byCell, fixedpoint.Settings{Tolerance: 1e-14 * scale, MaxIterations: 2000})
		if err != nil {
			return err
		}
		if r.Residual > 1e-11*scale {
			return recoverFewProducts(g, s)
		}
		byCell = r.X
	}
	spread(byCell)
	for j, free := range z.free {
		if free {
			g.Cost[j] += markup[j] / z.beta
		}
	}
	return nil
}

// denseLimit is the most products for which a one-sided game falls back on dense equations.
const denseLimit = 600

// recoverFewProducts handles stakes so strong that the iteration fails.
func recoverFewProducts(g Game, s *demand.State) error {
	if len(g.Cost) > denseLimit {
		return ErrUnidentified
	}
	return recoverDense(g, s.DirectSlopes())
}
