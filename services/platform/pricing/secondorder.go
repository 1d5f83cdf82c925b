package pricing

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// stationary is the residual up to which a firm's prices count as a stationary point, whatever the
// solver's tolerance. It allows for costs that were rounded on their way through a file.
const stationary = 1e-6

// Optimality says whether a firm's prices are a local maximum of its objective.
type Optimality struct {
	// Stationary reports that the firm's first-order conditions hold.
	Stationary bool
	// Curvature is the largest eigenvalue of the objective's Hessian in the firm's free prices,
	// scaled so that a plain logit firm has −1. It is −Inf for a firm with no free price, and is
	// set only where Stationary is.
	Curvature float64
}

// IsMaximum reports whether both the first- and the second-order conditions hold.
func (o Optimality) IsMaximum() bool { return o.Stationary && o.Curvature < 0 }

// AllAtMaximum reports whether every firm is at a local maximum.
func AllAtMaximum(firms []Optimality) bool {
	return !slices.ContainsFunc(firms, func(o Optimality) bool { return !o.IsMaximum() })
}

// Examine evaluates the game's conditions at a state, and checks each firm there.
func (g Game) Examine(s *demand.State, settings Settings) (Point, []Optimality) {
	f, curvatures := g.conditions(s)
	return settings.withDefaults().judge(s, f), g.optimality(f, curvatures, settings)
}

// Optimality checks each firm at a state.
func (g Game) Optimality(s *demand.State, settings Settings) []Optimality {
	_, firms := g.Examine(s, settings)
	return firms
}

// optimality checks each firm, given the results of [Game.conditions].
func (g Game) optimality(f []float64, curvatures func() []float64, settings Settings) []Optimality {
	firms := make([]Optimality, g.Ownership.firms())
	if len(f) == 0 || slices.ContainsFunc(f, undefined) {
		return firms
	}
	for firm, curvature := range curvatures() {
		if !math.IsNaN(curvature) {
			firms[firm] = Optimality{Stationary: true, Curvature: curvature}
		}
	}

	// A curvature says nothing of a firm that is off any of its first-order conditions.
	tolerance := max(stationary, settings.Tolerance)
	for i, gap := range f {
		if math.Abs(gap) > tolerance && g.isFree(i) {
			firms[g.Ownership.firmOf(i)] = Optimality{}
		}
	}
	return firms
}

// curvatures returns the largest eigenvalue of each firm's Hessian, whose element (i, l) is divided
// by √(dᵢ·d_l), with d the quantity per unit of price. The scaling changes no sign.
func (e equations) curvatures(slopes *demand.Slopes) []float64 {
	s := slopes.State
	n := len(e.game.Cost)
	scale := make([]float64, n)
	for i, q := range s.Quantity {
		scale[i] = math.Sqrt(q / priceUnit(s.Model, i, s.Price[i]))
	}
	stake := make([]float64, n)
	row, work := make([]float64, n), make([]float64, n)
	gradients := slopes.Gradients()
	top := make([]float64, len(e.free))
	for firm, free := range e.free {
		if len(free) == 0 {
			top[firm] = math.Inf(-1)
			continue
		}
		e.weightedMarkups(stake, s, firm)
		gradients.Weigh(stake)
		hessian := mat.NewSymDense(len(free), nil)
		for r, i := range free {
			// The row differentiates the marginal profit of price i by the indices. ∂v/∂p_l turns that into prices.
			e.gradient(row, work, slopes, gradients, firm, i, 1)
			for c, l := range free[:r+1] {
				hessian.SetSym(r, c, floats.Dot(row, slopes.Indices(l))/(scale[i]*scale[l]))
			}
		}
		top[firm] = largestEigenvalue(hessian)
	}
	return top
}

// largestEigenvalue returns NaN if the matrix is not finite or cannot be factorised.
func largestEigenvalue(a *mat.SymDense) float64 {
	if slices.ContainsFunc(a.RawSymmetric().Data, undefined) {
		return math.NaN()
	}
	var eigen mat.EigenSym
	if ok := eigen.Factorize(a, false); !ok {
		return math.NaN()
	}
	return floats.Max(eigen.Values(nil))
}
