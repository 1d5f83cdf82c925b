package conduct

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
)

// differenceStep is the step of the finite differences, in the unknowns' unit. It is near the square root of the
// precision of a float64, which balances rounding against curvature.
const differenceStep = 1e-7

// priceUnits returns the change in each price that counts as 1: the markup that a firm with only that product would set.
func priceUnits(r market.Responses) []float64 {
	unit := make([]float64, len(r.Price))
	for i := range unit {
		unit[i] = r.Quantity[i] / math.Abs(r.Slopes.At(i, i))
	}
	return unit
}

// equations writes a game's conditions in unknowns that suit the root finders, which want a scale of about 1:
//
//	pᵢ = p⁰ᵢ + unitᵢ·sinh(xᵢ)
//
// So x is 0 at the starting prices p⁰, linear in prices near them, and logarithmic far from them.
type equations struct {
	ctx          context.Context
	start        market.Demand
	origin, unit []float64
}

func newEquations(ctx context.Context, start market.Demand) (*equations, error) {
	r, err := market.ResponsesOf(start)
	if err != nil {
		return nil, err
	}
	return &equations{ctx: ctx, start: start, origin: r.Price, unit: priceUnits(r)}, nil
}

// demandAt returns the demand at the prices that x stands for.
func (e *equations) demandAt(x []float64) (market.Demand, error) {
	if err := e.ctx.Err(); err != nil {
		return nil, err
	}
	price := make([]float64, len(x))
	for i := range price {
		price[i] = e.origin[i] + e.unit[i]*math.Sinh(x[i])
	}
	return e.start.At(e.ctx, price)
}

// conditions returns a game's conditions at x, with the gap to a fixed price in place of that price's condition. They
// are NaN where demand is not defined.
func (e *equations) conditions(g *game, x []float64) []float64 {
	d, err := e.demandAt(x)
	if err != nil {
		return undefined(len(x))
	}
	r, err := market.ResponsesOf(d)
	if err != nil {
		return undefined(len(x))
	}
	f := g.conditions(r)
	for i, price := range g.fixed {
		f[i] = math.Asinh((price-e.origin[i])/e.unit[i]) - x[i]
	}
	return f
}

func undefined(n int) []float64 { return slices.Repeat([]float64{math.NaN()}, n) }

// differentiate writes the derivatives of a function, whose value at x is given, to the first columns of a Jacobian.
// Finite differences spare each demand system its second derivatives. They only steer the search, so their error does
// not reach the prices.
func differentiate(jacobian *mat.Dense, function func(x []float64) []float64, x, value []float64) {
	moved := slices.Clone(x)
	for l := range x {
		moved[l] += differenceStep
		column := function(moved)
		floats.Sub(column, value)
		floats.Scale(1/differenceStep, column)
		jacobian.SetCol(l, column)
		moved[l] = x[l]
	}
}

// system returns a game's conditions as the root finders take them.
func (e *equations) system(g *game) func(f []float64, jacobian *mat.Dense, x []float64) {
	conditions := func(x []float64) []float64 { return e.conditions(g, x) }
	return func(f []float64, jacobian *mat.Dense, x []float64) {
		copy(f, conditions(x))
		if jacobian != nil {
			differentiate(jacobian, conditions, x, f)
		}
	}
}

// phaseIn returns the homotopy that phases a deal in as t goes from 0 to 1:
//
//	(1 − t)·(F_before(x) − F_before(0)) + t·F_after(x)
//
// The start solves it at t = 0, whether or not the start was an equilibrium.
func (e *equations) phaseIn(before, after *game) func(h []float64, jacobian *mat.Dense, x []float64, t float64) {
	n := len(e.origin)
	offset := e.conditions(before, make([]float64, n))
	blend := func(x []float64, t float64) (h, byT []float64) {
		h = e.conditions(before, x)
		floats.Sub(h, offset)
		byT = e.conditions(after, x)
		floats.Sub(byT, h)
		floats.AddScaled(h, t, byT)
		return h, byT
	}
	return func(h []float64, jacobian *mat.Dense, x []float64, t float64) {
		value, byT := blend(x, t)
		copy(h, value)
		jacobian.SetCol(n, byT)
		atThisT := func(x []float64) []float64 {
			moved, _ := blend(x, t)
			return moved
		}
		differentiate(jacobian, atThisT, x, value)
	}
}
