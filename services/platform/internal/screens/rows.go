package screens

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/conduct"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/screening"
	"github.com/mergerlab/mergerlab/services/platform/internal/twosided"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/services/platform/screen"
)

// defaultIncrease is the small but significant increase in price that the Guidelines most often use.
const defaultIncrease = 0.05

// run is one market's rows, and what to warn of.
type run struct {
	market *products.Market
	// known is what the screens work from. fitted is nil without a model of demand.
	known  screen.Market
	fitted *market.Outcome
	firms  *deals.Firms

	concentration []*pb.Concentration
	pressure      []*pb.PricingPressure
	diversions    []*pb.MergerDiversion
	tests         []*pb.MonopolistTest

	// closed says that no sales leave the products. overfull lists those whose diversion ratios sum to more than 1.
	closed   bool
	overfull []int
	// untested names the candidates whose best prices were not found.
	untested []string
}

// screen fills a market's rows. Those of concentration need no model, so they stand even after an error.
func (c *call) screen(ctx context.Context, r *run) error {
	m := r.market
	c.addConcentration(r)
	if c.onShares() {
		c.fromShares(r)
	} else if err := r.fromModel(ctx); err != nil {
		return err
	}

	for _, firm := range c.mergedFirms {
		elements := c.elementsOf(m, firm)
		membersMeet := slices.ContainsFunc(elements, func(i int) bool { return m.FirmOf(i) != m.FirmOf(elements[0]) })
		if membersMeet {
			c.addPressure(ctx, r, elements)
		}
	}
	for _, candidate := range c.candidates {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := c.addTests(ctx, r, candidate); err != nil {
			return err
		}
	}
	return nil
}

func (c *call) fromShares(r *run) {
	m := r.market
	shares := screening.Shares{
		Sales:         m.Sales,
		Firm:          m.Firm,
		Cost:          m.Cost,
		RecaptureRate: c.request.GetShares().RecaptureRate,
		Given: func(from, to int) (float64, bool) {
			ratio, given := c.diversions[productPair{from: m.Product[from], to: m.Product[to]}]
			return ratio, given
		},
	}
	r.known = shares.Market()
	r.closed = shares.IsClosed()
	if len(c.diversions) > 0 && len(m.Rows) <= maxScreened {
		r.overfull = screening.Overfull(r.known)
	}
}

func (r *run) fromModel(ctx context.Context) (err error) {
	if r.fitted, r.firms, err = permarket.Fit(ctx, r.market, nil, r.market.HeldElements()); err != nil {
		return err
	}
	r.known, err = screen.FromOutcome(conduct.ChoiceOutcome(r.fitted))
	return err
}

// addConcentration adds a row for each side and merged firm.
func (c *call) addConcentration(r *run) {
	m := r.market
	var local deals.Firms
	before := make([]int, len(m.Firm))
	after := make([]int, len(m.Firm))
	for j, firm := range m.Firm {
		before[j] = local.Number(firm)
		after[j] = local.Number(c.deal.FirmAfter(firm))
	}
	for _, j := range m.Fringe {
		before[j] = pricing.Fringe
		after[j] = pricing.Fringe
	}

	for k, side := range c.table.Sides {
		sales := screening.Sales(m.OnSide(m.Quantity, k), m.OnSide(m.Price, k), c.request.GetRevenueShares())
		if sales == nil {
			continue
		}
		for _, firm := range c.mergedFirms {
			found := screen.Concentrate(sales, before, after, local.Number(firm))
			r.concentration = append(r.concentration, &pb.Concentration{
				Market:           m.Name,
				Side:             side.Name,
				MergedFirm:       c.deal.NameAfter(firm),
				ShareAfter:       found.Share,
				Hhi:              found.HHI,
				HhiAfter:         found.HHIAfter,
				HhiDelta:         found.Delta,
				HhiPresumption:   found.HHIPresumption(),
				SharePresumption: found.SharePresumption(),
			})
		}
	}
}

// addPressure adds the pricing pressure on each element of one merged firm, and its diversion to the other members.
func (c *call) addPressure(ctx context.Context, r *run, elements []int) {
	m := r.market
	deal, _ := c.deal.In(m, m.Price)
	alone := twosided.PressuresAlone(ctx, m.Choice(), m.Share, r.known, elements)
	for position, p := range screening.Pressures(r.known, elements, deal.Efficiencies) {
		i := elements[position]
		product, side := c.table.Element(m, i)
		row := &pb.PricingPressure{
			Market:        m.Name,
			Product:       product,
			Side:          side,
			Firm:          c.table.FirmName(m, i),
			Margin:        result.Defined(p.Margin),
			Diversion:     result.Defined(p.Diversion),
			Upp:           result.Defined(p.Gross),
			Guppi:         result.Defined(p.Guppi),
			OneSidedGuppi: result.Defined(market.OverPrice(alone[position], m.Price[i])),
			Cmcr:          result.Defined(p.Compensating),
			CmcrShare:     result.Defined(p.CompensatingShare),
		}
		if len(c.request.GetEfficiencies()) > 0 {
			row.NetUpp = result.Defined(p.Net)
		}
		r.pressure = append(r.pressure, row)

		for _, k := range elements {
			if m.FirmOf(k) == m.FirmOf(i) {
				continue
			}
			toProduct, toSide := c.table.Element(m, k)
			r.diversions = append(r.diversions, &pb.MergerDiversion{
				Market:      m.Name,
				FromProduct: product,
				FromSide:    side,
				ToProduct:   toProduct,
				ToSide:      toSide,
				Ratio:       result.Defined(r.known.Diversion(k, i)),
			})
		}
	}
}

// addTests adds the hypothetical monopolist test of one candidate, on each side.
func (c *call) addTests(ctx context.Context, r *run, candidate candidate) (err error) {
	// merging holds the positions, among the candidate's products, of those of the merging firms.
	m := r.market
	var included, merging []int
	for j, firm := range m.Firm {
		if !candidate.Covers(m, j) {
			continue
		}
		if c.deal.Merges(firm) {
			merging = append(merging, len(included))
		}
		included = append(included, j)
	}

	var tests []screen.Monopolist
	increase := optional.Or(c.request.PriceIncrease, defaultIncrease)
	switch {
	case included == nil, r.fitted == nil && len(m.Cost) == 0:
		// There is nothing to test, or no margin to test it with.
	case r.fitted != nil:
		tests, err = r.known.Modelled(ctx, conduct.ChoiceOutcome(r.fitted), included, increase)
	case len(included) <= maxScreened:
		tests = append(tests, r.known.Linear(included, increase))
	default:
		r.untested = append(r.untested, candidate.name)
	}

	for side, test := range tests {
		row := &pb.MonopolistTest{
			Market:       m.Name,
			Candidate:    candidate.name,
			Side:         c.table.Sides[side].Name,
			ProductCount: result.Count(len(included)),
			CriticalLoss: result.Defined(test.CriticalLoss),
			ActualLoss:   result.Defined(test.ActualLoss),
			ProfitChange: result.Defined(test.ProfitChange),
		}
		r.tests = append(r.tests, row)
		if test.Changes != nil {
			largest, isMarket := screening.Verdict(test.Changes, merging, increase)
			row.LargestPriceChange = result.Defined(largest)
			row.IsMarket = &isMarket
		} else if side == 0 {
			r.untested = append(r.untested, candidate.name)
		}
	}
	return err
}
