package screens

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
)

const (
	// maxScreened bounds the elements of a merged firm or a candidate in one market, whose tests take cubic time.
	maxScreened = 1000
	// screenMatrices is how many matrices of its own elements a merged firm or a candidate market takes. It was fitted to
	// the peaks that e2e/memory measures.
	screenMatrices = 6
)

// checkSize refuses merged firms with too many prices, each pair of which gets a row.
func (c *call) checkSize() error {
	pairs := 0
	for _, m := range c.table.Markets {
		for _, firm := range c.mergedFirms {
			prices := len(c.elementsOf(m, firm))
			if prices > maxScreened {
				return fault.TooLarge("a merged firm in "+m.Label(), prices, maxScreened, "prices", "pool small products")
			}
			pairs += prices * prices
		}
	}
	return limit.Rows.Check("the table of pairs of the merged firms' prices", pairs/2, "rows", "send fewer markets")
}

// reserve asks for the memory of the screens.
func (c *call) reserve(ctx context.Context) error {
	var pressures, diversions, largest int
	for _, m := range c.table.Markets {
		for _, firm := range c.mergedFirms {
			elements := c.elementsOf(m, firm)
			pressures += len(elements)
			largest = max(largest, len(elements))

			// Each element has a diversion ratio to every element of the other merging firms.
			byMember := map[int]int{}
			for _, i := range elements {
				byMember[m.FirmOf(i)]++
			}
			for _, own := range byMember {
				diversions += own * (len(elements) - own)
			}
		}
		// With shares alone, a candidate is tested with a matrix of its products if their margins are known.
		if c.onShares() && len(m.Cost) > 0 && len(m.Rows) <= maxScreened {
			largest = max(largest, len(m.Rows))
		}
	}
	work := permarket.SolveBytes(c.table) + permarket.MatrixBytes(screenMatrices, float64(largest*largest))
	if err := budget.Add(ctx, work); err != nil {
		return err
	}

	names := permarket.NameBytes(c.table)
	tests := len(c.table.Markets) * len(c.table.Sides) * len(c.candidates)
	rows := budget.Rows[*pb.PricingPressure](pressures, names)
	rows += budget.Rows[*pb.MergerDiversion](diversions, 2*names)
	rows += budget.Rows[*pb.MonopolistTest](tests, names)
	return budget.ReserveResult(ctx, rows)
}
