package conduct

import (
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/services/platform/internal/market"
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
	// stakes lists, for each firm, the products whose profit it counts.
	stakes [][]stake
}

// stake is κ, the weight that a firm puts on a product's profit.
type stake struct {
	product int
	weight  float64
}

func newGame(owners market.Ownership, cost []float64, fixed map[int]float64) *game {
	firms := 0
	for _, firm := range owners.Firm {
		firms = max(firms, firm+1)
	}
	stakes := make([][]stake, firms)
	for j, firm := range owners.Firm {
		stakes[firm] = append(stakes[firm], stake{product: j, weight: 1})
		for _, w := range owners.Weights {
			if w.Rival == firm && w.Firm < firms {
				stakes[w.Firm] = append(stakes[w.Firm], stake{product: j, weight: w.Weight})
			}
		}
	}
	return &game{owners: owners, cost: cost, fixed: fixed, stakes: stakes}
}

// among returns the game with only the listed products.
func (g *game) among(products []int) *game {
	n := len(g.owners.Firm)
	owners := market.Ownership{Firm: market.KeepProducts(g.owners.Firm, n, products), Weights: g.owners.Weights}
	fixed := map[int]float64{}
	for kept, i := range market.KeepProducts(market.AllProducts(len(g.cost)), n, products) {
		if price, isFixed := g.fixed[i]; isFixed {
			fixed[kept] = price
		}
	}
	return newGame(owners, market.KeepProducts(g.cost, n, products), fixed)
}

// firmOf returns the firm that sets the price of element i.
func (g *game) firmOf(i int) int { return g.owners.Firm[i%len(g.owners.Firm)] }

// markupWeight returns what a unit of markup on element k adds to Fᵢ, for a firm that puts a weight on k's profit.
func markupWeight(r market.Responses, k, i int, weight float64) float64 {
	return weight * r.Slopes.At(k, i) / r.Quantity[i]
}

// condition returns Fᵢ.
func (g *game) condition(r market.Responses, i int) float64 {
	f := 1.0
	for _, s := range g.stakes[g.firmOf(i)] {
		// The firm earns on every side of the product.
		for k := s.product; k < len(r.Price); k += len(g.owners.Firm) {
			f += markupWeight(r, k, i, s.weight) * (r.Price[k] - g.cost[k])
		}
	}
	return f
}

// recoverCosts returns the marginal costs at which a demand's prices satisfy the first-order conditions, which are
// linear in the markups. A known cost takes the place of its element's condition.
func (g *game) recoverCosts(d market.Demand, known map[int]float64) ([]float64, error) {
	r, err := market.ResponsesOf(d)
	if err != nil {
		return nil, err
	}

	// The unknowns are the markups, each in its own unit, so that the matrix is well scaled whatever the currency.
	n := len(r.Price)
	unit := priceUnits(r)
	weights := mat.NewDense(n, n, nil)
	targets := mat.NewVecDense(n, nil)
	for i := range n {
		if cost, isKnown := known[i]; isKnown {
			weights.Set(i, i, 1)
			targets.SetVec(i, (r.Price[i]-cost)/unit[i])
			continue
		}
		targets.SetVec(i, -1)
		for _, s := range g.stakes[g.firmOf(i)] {
			for k := s.product; k < n; k += len(g.owners.Firm) {
				weights.Set(i, k, weights.At(i, k)+markupWeight(r, k, i, s.weight)*unit[k])
			}
		}
	}
	var markups mat.VecDense
	if markups.SolveVec(weights, targets) != nil {
		return nil, pricing.ErrUnidentified
	}

	cost := make([]float64, n)
	for i := range cost {
		cost[i] = r.Price[i] - markups.AtVec(i)*unit[i]
		if given, isKnown := known[i]; isKnown {
			cost[i] = given
		}
	}
	return cost, nil
}
