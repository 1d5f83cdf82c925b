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
	game Game
	// free lists the elements whose price each firm chooses, and weights holds its κ for every element.
	free    [][]int
	weights [][]float64
}

func newEquations(g Game) equations {
	return equations{
		game:    g,
		free:    g.freePrices(),
		weights: g.Ownership.productWeights(len(g.Cost)),
	}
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

// add writes the conditions to f. Unless jacobian is nil, add also adds scale times their derivatives
// to its first columns.
func (e equations) add(f []float64, jacobian *mat.Dense, slopes *demand.Slopes, scale float64) {
	s := slopes.State
	n := len(f)
	stake := make([]float64, n)
	row, work := make([]float64, n), make([]float64, n)
	var gradients *demand.Gradients
	if jacobian != nil {
		gradients = slopes.Gradients()
	}

	// A free price has its firm's first-order condition.
	for firm, free := range e.free {
		e.weightedMarkups(stake, s, firm)
		if jacobian != nil && len(free) > 0 {
			gradients.Weigh(stake)
		}
		for _, i := range free {
			ratio := floats.Dot(stake, slopes.Quantities(i)) / s.Quantity[i]
			f[i] = 1 + ratio
			if jacobian != nil {
				// By the quotient rule, the ratio's gradient is that of its numerator less ratio·qᵢ, over qᵢ.
				e.gradient(row, work, slopes, gradients, firm, i, -ratio)
				floats.AddScaled(jacobian.RawRowView(i)[:n], scale/s.Quantity[i], row)
			}
		}
	}

	// A fixed price has the gap to its value instead.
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
	floats.SubTo(dst, s.Price, e.game.Cost)
	floats.Mul(dst, e.weights[firm])
}

// gradient writes the derivatives by the indices of own·qᵢ + Σ_k κ_k·(p_k − c_k)·∂q_k/∂pᵢ. The
// gradients must have been weighed with the firm's weighted markups.
func (e equations) gradient(dst, work []float64, slopes *demand.Slopes, gradients *demand.Gradients, firm, i int, own float64) {
	clear(dst)
	gradients.AddQuantity(dst, i, own)
	floats.MulTo(work, e.weights[firm], slopes.Quantities(i))
	gradients.AddPrices(dst, work)
	gradients.AddSlopes(dst, i)
}
