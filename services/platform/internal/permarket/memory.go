package permarket

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// These estimate memory, in bytes. They were fitted to the peaks that e2e/memory measures, so they include room for the
// garbage collector.
const (
	// marketBytes and elementBytes are for the states of demand, the costs and the checks that are kept until the end.
	marketBytes  = 4096
	elementBytes = 768
	// twoSidedMatrices is how many matrices of elements × elements a core holds in a two-sided market: slopes, a Jacobian,
	// their factors and their forerunners. The general solver needs no matrix of slopes, random coefficients need only the
	// slopes, and nested logit needs no matrix at all.
	twoSidedMatrices = 24
	generalMatrices  = 12
	randomMatrices   = 6

	floatBytes = 8
)

// Elements counts those of all markets, and of the largest.
func Elements(t *products.Table) (all, largest int) {
	for _, m := range t.Markets {
		all += len(m.Price)
		largest = max(largest, len(m.Price))
	}
	return all, largest
}

// NameBytes returns the mean length of the names of an element's market, firm, product and side together.
func NameBytes(t *products.Table) float64 {
	total := 0
	for _, m := range t.Markets {
		for i := range m.Price {
			product, side := t.Element(m, i)
			total += len(m.Name) + len(t.FirmName(m, i)) + len(product) + len(side)
		}
	}
	all, _ := Elements(t)
	return float64(total) / float64(max(all, 1))
}

// MatrixBytes returns the memory of some matrices on each core, given the cells of one.
func MatrixBytes(matrices int, cells float64) float64 {
	return floatBytes * float64(parallel.Threads()*matrices) * cells
}

// SolveBytes returns the memory of solving every market.
func SolveBytes(t *products.Table) float64 {
	matrices := 0
	switch first := t.Sides[0]; {
	case len(t.Sides) == 2:
		matrices = twoSidedMatrices
	case first.Is(systems.RandomCoefficients):
		matrices = randomMatrices
	case !first.Parameters.Family.IsChoice():
		matrices = generalMatrices
	}
	all, largest := Elements(t)
	kept := float64(marketBytes*len(t.Markets) + elementBytes*all)
	return budget.WithChurn(kept + MatrixBytes(matrices, float64(largest)*float64(largest)))
}

// Reserve asks for the memory of solving every market, and of a response that has a Row for each element and otherBytes beside.
func Reserve[Row proto.Message](ctx context.Context, t *products.Table, otherBytes float64) error {
	if err := budget.Add(ctx, SolveBytes(t)); err != nil {
		return err
	}
	all, _ := Elements(t)
	return budget.ReserveResult(ctx, budget.Rows[Row](all, NameBytes(t))+otherBytes)
}
