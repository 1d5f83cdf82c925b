package conduct

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/shared/roots"
)

// These are the values of package pricing, so that a request's settings mean the same with every demand.
const (
	defaultTolerance     = 1e-9
	defaultMaxIterations = 2000
	// aimBelowTolerance is the factor by which a search aims below the tolerance, so that rounding cannot undo its convergence.
	aimBelowTolerance = 100
	// stationary is the residual up to which a firm's prices count as a stationary point, whatever the tolerance.
	stationary = 1e-6
)

// solveFrom finds the game's equilibrium from a start at which another game held. The deal is phased in, so that the
// answer is the equilibrium that the start turns into. Where that path is lost, the answer is the nearest thing to a
// root that least squares reaches from the start.
func (g *game) solveFrom(
	ctx context.Context, before *game, start market.Demand, products []int, s pricing.Settings,
) (*market.Outcome, error) {
	if err := g.checkCosts(start); err != nil {
		return nil, err
	}
	search := roots.Settings{
		Tolerance:     cmp.Or(s.Tolerance, defaultTolerance) / aimBelowTolerance,
		MaxIterations: cmp.Or(s.MaxIterations, defaultMaxIterations),
	}
	atStart, err := g.examine(ctx, start, products, s)
	if err != nil {
		return nil, err
	}
	if atStart.Residual <= search.Tolerance {
		atStart.Unmoved = true
		return atStart, nil
	}

	// Phase the deal in, and polish the end of the path.
	e, err := newEquations(ctx, start)
	if err != nil {
		return nil, err
	}
	origin := make([]float64, len(g.cost))
	path, err := roots.Follow(ctx, e.phaseIn(before, g), origin, roots.PathSettings{MaxIterations: search.MaxIterations, StopAtFold: true})
	if err != nil {
		return nil, err
	}
	arrived := path.T == 1
	var end roots.Result
	if arrived {
		end, err = roots.Newton(ctx, e.system(g), path.X, search)
	} else {
		end, err = roots.LeastSquares(ctx, e.system(g), origin, search)
	}
	if err != nil {
		return nil, err
	}

	// Judge the answer afresh at its own prices.
	solved, err := e.demandAt(end.X)
	if err != nil {
		return nil, err
	}
	o, err := g.examine(ctx, solved, products, s)
	if err != nil {
		return nil, err
	}
	o.Connected = arrived && o.Converged
	o.Reached = max(path.T, 0)
	o.Iterations = path.Iterations + end.Iterations
	return o, nil
}

// checkCosts fails if the demand leaves some firm with no best price at its costs.
func (g *game) checkCosts(d market.Demand) error {
	checker, checks := d.(market.CostChecker)
	if !checks {
		return nil
	}
	for _, firm := range g.firms {
		for _, i := range firm.free {
			if err := checker.CheckCost(g.cost[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// examine returns the outcome at a demand's prices, with the residual and each firm's second-order check.
func (g *game) examine(ctx context.Context, d market.Demand, products []int, s pricing.Settings) (*market.Outcome, error) {
	o := &market.Outcome{
		Sales:      d.Sales(),
		Demand:     d,
		Products:   products,
		Cost:       g.cost,
		Ownership:  g.owners,
		Fixed:      g.fixed,
		Surplus:    []float64{d.Surplus(0)},
		Search:     market.Exact,
		Allocation: market.Allocation{AlwaysUnique: len(g.cost) == len(products)},
	}
	if len(g.cost) > len(products) {
		o.Surplus = append(o.Surplus, d.Surplus(1))
	}
	if len(products) == 0 {
		return o, nil
	}

	e, err := newEquations(ctx, d)
	if err != nil {
		return nil, err
	}
	n := len(g.cost)
	f := make([]float64, n)
	jacobian := mat.NewDense(n, n, nil)
	e.system(g)(f, jacobian, make([]float64, n))

	o.Residual = floats.Norm(f, math.Inf(1))
	if floats.HasNaN(f) {
		o.Residual = math.Inf(1)
	}
	o.Converged = o.Residual <= cmp.Or(s.Tolerance, defaultTolerance)
	for _, firm := range g.firms {
		o.Firms = append(o.Firms, e.checkFirm(firm.free, f, jacobian, max(stationary, s.Tolerance)))
	}
	return o, ctx.Err()
}

// checkFirm checks the first- and second-order conditions in a firm's free prices, given F and its Jacobian at the start.
//
// The derivative of the firm's objective by price i is qᵢ·Fᵢ. Where F is 0, the Hessian in the unknowns x is therefore
// wᵢ·∂Fᵢ/∂x_l, with wᵢ = qᵢ·unitᵢ. Dividing that by √(wᵢ·w_l) frees it of units, and changes no eigenvalue's sign.
func (e *equations) checkFirm(free []int, f []float64, jacobian *mat.Dense, tolerance float64) market.Optimality {
	if len(free) == 0 {
		return market.Optimality{Stationary: true, Curvature: math.Inf(-1)}
	}
	quantity := e.start.Sales().Quantity
	hessian := mat.NewSymDense(len(free), nil)
	for row, i := range free {
		if !(math.Abs(f[i]) <= tolerance) {
			return market.Optimality{}
		}
		for column, l := range free[:row+1] {
			// The error of a difference is the same for all conditions, so read the entry from the smaller product's.
			ratio := math.Sqrt(quantity[i] * e.unit[i] / (quantity[l] * e.unit[l]))
			if ratio <= 1 {
				hessian.SetSym(row, column, jacobian.At(i, l)*ratio)
			} else {
				hessian.SetSym(row, column, jacobian.At(l, i)/ratio)
			}
		}
	}
	var eigen mat.EigenSym
	size := mat.Norm(hessian, 1)
	if math.IsNaN(size) || math.IsInf(size, 0) || !eigen.Factorize(hessian, false) {
		return market.Optimality{}
	}
	return market.Optimality{Stationary: true, Curvature: floats.Max(eigen.Values(nil))}
}
