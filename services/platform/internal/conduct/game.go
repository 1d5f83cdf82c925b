package conduct

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// MaxDenseElements bounds a market for the general solver, each of whose iterations takes cubic time.
const MaxDenseElements = 600

// game is Bertrand competition with any demand.
//
// The firm f that sets price i maximises Σ_k κ_fk·(p_k − c_k)·q_k, where κ is 1 for its own products, 0 for a rival's,
// and in between under partial ownership. Its first-order condition, divided by qᵢ to free it of units, is
//
//	Fᵢ = 1 + Σ_k κ_fk·(p_k − c_k)·(∂q_k/∂pᵢ) / qᵢ = 0
//
// These are the conditions of package pricing, so a residual means the same with every demand.
type game struct {
	owners market.Ownership
	cost   []float64
	// fixed maps the elements whose price no firm chooses to that price.
	fixed map[int]float64
	firms []firm
}

// firm is one player of a game.
type firm struct {
	// free lists the elements whose price it chooses.
	free []int
	// counted lists the elements whose profit it counts, and weights has κ for each of those.
	counted []int
	weights []float64
}

func (f *firm) count(element int, weight float64) {
	f.counted = append(f.counted, element)
	f.weights = append(f.weights, weight)
}

func newGame(owners market.Ownership, cost []float64, fixed map[int]float64) *game {
	g := &game{owners: owners, cost: cost, fixed: fixed}
	if len(owners.Firm) > 0 {
		g.firms = make([]firm, slices.Max(owners.Firm)+1)
	}
	for i := range cost {
		owner := owners.Firm[i%len(owners.Firm)]
		g.firms[owner].count(i, 1)
		if _, isFixed := fixed[i]; !isFixed {
			g.firms[owner].free = append(g.firms[owner].free, i)
		}
		for _, w := range owners.Weights {
			if w.Rival == owner && w.Firm < len(g.firms) {
				g.firms[w.Firm].count(i, w.Weight)
			}
		}
	}
	return g
}

// among returns the game with only the listed products.
func (g *game) among(products []int) *game {
	n := len(g.owners.Firm)
	owners := market.Ownership{Firm: stacked.KeepProducts(g.owners.Firm, n, products), Weights: g.owners.Weights}
	fixed := map[int]float64{}
	for kept, i := range stacked.KeepProducts(stacked.AllProducts(len(g.cost)), n, products) {
		if price, isFixed := g.fixed[i]; isFixed {
			fixed[kept] = price
		}
	}
	return newGame(owners, stacked.KeepProducts(g.cost, n, products), fixed)
}

// conditions returns F at the prices of some responses. It is 0 for a price that no firm chooses.
func (g *game) conditions(r market.Responses) []float64 {
	f := make([]float64, len(g.cost))
	// value holds what a unit of each element is worth to the firm in hand.
	value := make([]float64, len(g.cost))
	for _, firm := range g.firms {
		for position, k := range firm.counted {
			value[k] = firm.weights[position] * (r.Price[k] - g.cost[k])
		}
		r.ValueSlopes(f, firm.free, value, firm.counted)
		for _, i := range firm.free {
			f[i] = 1 + f[i]/r.Quantity[i]
		}
		for _, k := range firm.counted {
			value[k] = 0
		}
	}
	return f
}

// recoverCosts returns the marginal costs at which a demand's prices satisfy the first-order conditions, which are linear
// in the markups. A known cost takes the place of its element's condition.
func recoverCosts(d market.Demand, owners market.Ownership, known map[int]float64) ([]float64, error) {
	r, err := market.ResponsesOf(d)
	if err != nil {
		return nil, err
	}
	n := len(r.Price)
	cost := make([]float64, n)

	// The unknowns are the markups, each in its own unit, so that the matrix is well scaled whatever the currency.
	unit := priceUnits(r)
	coefficients := mat.NewDense(n, n, nil)
	targets := mat.NewVecDense(n, nil)
	for i, given := range known {
		coefficients.Set(i, i, 1)
		targets.SetVec(i, (r.Price[i]-given)/unit[i])
	}
	for _, firm := range newGame(owners, cost, nil).firms {
		for _, i := range firm.free {
			if _, isKnown := known[i]; isKnown {
				continue
			}
			targets.SetVec(i, -1)
			for position, k := range firm.counted {
				coefficients.Set(i, k, firm.weights[position]*r.Slopes.At(k, i)/r.Quantity[i]*unit[k])
			}
		}
	}
	var markups mat.VecDense
	if markups.SolveVec(coefficients, targets) != nil {
		return nil, pricing.ErrUnidentified
	}

	for i := range cost {
		cost[i] = r.Price[i] - markups.AtVec(i)*unit[i]
	}
	for i, given := range known {
		cost[i] = given
	}
	return cost, nil
}
