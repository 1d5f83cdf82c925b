package pricing

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// equations are a game's conditions as functions of the demand indices, with dense derivatives.
// They are read-only, so several goroutines may evaluate them.
type equations struct {
	game    Game
	free    [][]int
	weights [][]float64
}

func newEquations(g Game) equations {
	return equations{game: g, free: g.freePrices(), weights: g.Ownership.productWeights(len(g.Cost))}
}

// system is a [roots.System].
func (e equations) system(f []float64, jacobian *mat.Dense, index []float64) {
	if slopes := e.begin(f, jacobian, index); slopes != nil {
		e.add(f, jacobian, slopes, 1)
	}
}

// begin clears f and jacobian and returns the slopes at index. Where there are none it marks f as
// undefined and returns nil.
func (e equations) begin(f []float64, jacobian *mat.Dense, index []float64) *demand.Slopes {
	clear(f)
	if jacobian != nil {
		jacobian.Zero()
	}
	slopes, err := e.game.Demand.At(index).Slopes()
	if err != nil {
		f[0] = math.NaN()
	}
	return slopes
}

// add writes the conditions to f and, unless it is nil, adds scale times their derivatives to the
// first columns of jacobian.
func (e equations) add(f []float64, jacobian *mat.Dense, slopes *demand.Slopes, scale float64) {
	s, n := slopes.State, len(f)
	stake, row, work := make([]float64, n), make([]float64, n), make([]float64, n)
	var gradients *demand.Gradients
	if jacobian != nil {
		gradients = slopes.Gradients()
	}
	for firm, free := range e.free {
		e.weightedMarkups(stake, s, firm)
		if jacobian != nil && len(free) > 0 {
			gradients.Weigh(stake)
		}
		for _, i := range free {
			ratio := floats.Dot(stake, slopes.Quantities(i)) / s.Quantity[i]
			f[i] = 1 + ratio
			if jacobian != nil {
				e.gradient(row, work, slopes, gradients, firm, i, -ratio)
				floats.AddScaled(jacobian.RawRowView(i)[:n], scale/s.Quantity[i], row)
			}
		}
	}
	for i, price := range e.game.Fixed {
		unit := priceUnit(s.Model, i, price)
		f[i] = (price - s.Price[i]) / unit
		if jacobian != nil {
			clear(work)
			work[i] = -scale / unit
			gradients.AddPrices(jacobian.RawRowView(i)[:n], work)
		}
	}
}

// weightedMarkups writes κ_k·(p_k − c_k).
func (e equations) weightedMarkups(dst []float64, s *demand.State, firm int) {
	floats.Mul(floats.SubTo(dst, s.Price, e.game.Cost), e.weights[firm])
}

// gradient writes the derivatives by the indices of own·qᵢ + Σ_k κ_k·(p_k − c_k)·∂q_k/∂pᵢ. The
// gradients must have been weighed with the firm's weighted markups.
func (e equations) gradient(dst, work []float64, slopes *demand.Slopes, gradients *demand.Gradients, firm, i int, own float64) {
	clear(dst)
	gradients.AddQuantity(dst, i, own)
	gradients.AddPrices(dst, floats.MulTo(work, e.weights[firm], slopes.Quantities(i)))
	gradients.AddSlopes(dst, i)
}
