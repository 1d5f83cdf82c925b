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
	// In this game an element with a known cost has a fixed price, and every other markup starts at zero.
	s := slopes.State
	g := Game{
		Demand:    s.Model,
		Ownership: owners,
		Cost:      slices.Clone(s.Price),
		Fixed:     make(map[int]float64, len(known)),
	}
	for i, cost := range known {
		if i < 0 || i >= len(g.Cost) {
			return nil, fmt.Errorf("there is no element %d to give a cost", i)
		}
		g.Cost[i] = cost
		g.Fixed[i] = s.Price[i]
	}
	if err := g.Validate(); err != nil {
		return g.Cost, err
	}
	if len(known) == len(g.Cost) {
		return g.Cost, nil
	}

	var err error
	if g.Demand.IsNestedLogit() {
		err = recoverByCell(ctx, g, s)
	} else {
		err = recoverDense(g, slopes)
	}
	if err != nil {
		return g.Cost, err
	}
	if slices.ContainsFunc(g.Cost, undefined) {
		return g.Cost, ErrUnidentified
	}
	return g.Cost, nil
}

// recoverDense solves the conditions of the free prices, which are linear in their markups. In g
// those markups are zero, and recoverDense lowers g's costs by the markups that it finds.
func recoverDense(g Game, slopes *demand.Slopes) error {
	s := slopes.State
	e := newEquations(g)
	atZero := make([]float64, len(g.Cost))
	e.add(atZero, nil, slopes, 1)

	// The system is a·markup = b, with each markup in its price's unit.
	unknown := slices.Concat(e.free...)
	n := len(unknown)
	a, b := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for r, i := range unknown {
		weight := e.weights[g.Ownership.firmOf(i)]
		for c, k := range unknown {
			a.Set(r, c, weight[k]*slopes.At(k, i)/s.Quantity[i]*priceUnit(s.Model, k, s.Price[k]))
		}
		b.SetVec(r, -atZero[i])
	}
	if slices.ContainsFunc(a.RawMatrix().Data, undefined) {
		return ErrUnidentified
	}

	// The sides' units can differ by many orders of magnitude, so the condition number says little.
	// A vanishing pivot still shows, as a cost that is not finite.
	var markup mat.VecDense
	err := markup.SolveVec(a, b)
	if err != nil && !isOnlyIllConditioned(err) {
		return ErrUnidentified
	}
	for r, i := range unknown {
		g.Cost[i] -= markup.AtVec(r) * priceUnit(s.Model, i, s.Price[i])
	}
	return nil
}

// isOnlyIllConditioned reports whether an error of package mat warns of a large but finite condition number.
func isOnlyIllConditioned(err error) bool {
	var condition mat.Condition
	return errors.As(err, &condition) && !undefined(float64(condition))
}

// recoverByCell does the same for nested logit. All free products of a cell share one markup. With S
// and W their total shares of the market and the nest, and K and K_g the parts of the two sums in
// ζ that come from other products, a firm's markups and its sum π follow in closed form from
//
//	μ_g = ((1−ρ)·(1 + π) + ρ·K_g) / (1 − ρ·W_g)      π = K + Σ_g S_g·μ_g
//
// Only stakes tie firms together, and then the closed form is iterated.
func recoverByCell(ctx context.Context, g Game, s *demand.State) error {
	const (
		// The iteration aims at the first relative residual, and has failed if it ends above the second.
		aim, acceptable = 1e-14, 1e-11
		mostIterations  = 2000
	)
	system := newCellSystem(g, s)
	cells := len(system.z.cells)
	byCell := make([]float64, cells)
	system.solveFirms(byCell, make([]float64, cells))
	if len(g.Ownership.Weights) > 0 {
		scale := max(1, floats.Max(byCell), -floats.Min(byCell))
		limits := fixedpoint.Settings{Tolerance: aim * scale, MaxIterations: mostIterations}
		end, err := fixedpoint.Solve(ctx, system.solveFirms, byCell, limits)
		if err != nil {
			return err
		}
		if end.Residual > acceptable*scale {
			return recoverFewProducts(g, s)
		}
		byCell = end.X
	}
	for j, at := range system.z.cellOf {
		if system.z.free[j] {
			g.Cost[j] += byCell[at] / system.z.beta
		}
	}
	return nil
}

// cellSystem holds the first-order conditions at the observed shares, with one unknown markup for each cell.
type cellSystem struct {
	z *markupMap
	// markup is μ, by product.
	markup []float64
	// share and within are S and W, by cell.
	share, within []float64
	// level and slope are scratch space, by firm. Its sum solves π = level + slope·π.
	level, slope []float64
}

func newCellSystem(g Game, s *demand.State) *cellSystem {
	z := newMarkupMap(g)
	cells, firms := len(z.cells), len(z.total)
	system := &cellSystem{
		z:      z,
		markup: g.markups(s.Price),
		share:  make([]float64, cells),
		within: make([]float64, cells),
		level:  make([]float64, firms),
		slope:  make([]float64, firms),
	}
	z.choose(system.markup)
	for j, at := range z.cellOf {
		if z.free[j] {
			system.share[at] += z.choice.Share[j]
			system.within[at] += z.choice.Within[j]
		}
	}
	return system
}

// solveFirms writes the markups that solve each firm's conditions, given the markups of the other firms' cells.
func (system *cellSystem) solveFirms(dst, byCell []float64) {
	z := system.z
	share, within := system.share, system.within
	level, slope := system.level, system.slope
	for j, at := range z.cellOf {
		if z.free[j] {
			system.markup[j] = byCell[at]
		}
	}
	z.sum(system.markup)

	// Each cell first gets its markup at π = 0. Taking the cell's present markup out of the sums leaves K_g and K.
	copy(level, z.total)
	clear(slope)
	for at, c := range z.cells {
		damping := 1 - z.rho*within[at]
		dst[at] = (1 - z.rho + z.rho*(c.within-within[at]*byCell[at])) / damping
		level[c.firm] += share[at] * (dst[at] - byCell[at])
		slope[c.firm] += share[at] * (1 - z.rho) / damping
	}

	// The cell then gets its part of π = level / (1 − slope).
	for at, c := range z.cells {
		damping := 1 - z.rho*within[at]
		dst[at] += (1 - z.rho) / damping * level[c.firm] / (1 - slope[c.firm])
	}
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
