// Package screens handles ScreenMerger.
package screens

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/fitted"
	"github.com/mergerlab/mergerlab/services/platform/internal/permarket"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

// call is a checked request.
type call struct {
	request    *pb.ScreenMergerRequest
	table      *products.Table
	deal       *deals.Deal
	candidates []candidate
	// mergedFirms lists the merged firms, in the order of the request.
	mergedFirms []int
	// diversions holds the ratios that the request gives.
	diversions map[productPair]float64
}

// candidate is a set of products that may be a market.
type candidate struct {
	name string
	deals.Selection
}

// productPair holds the table's numbers for two products.
type productPair struct{ from, to int }

// Handle screens a deal in each market of a request.
func Handle(ctx context.Context, r *pb.ScreenMergerRequest) (*pb.ScreenMergerResponse, error) {
	in := intake.New(ctx)
	c, err := read(ctx, &in, r)
	if err != nil {
		return nil, err
	}
	if err := c.checkSize(); err != nil {
		return nil, err
	}
	if err := c.reserve(ctx); err != nil {
		return nil, err
	}

	runs := make([]run, len(c.table.Markets))
	failures := make(permarket.Failures, len(runs))
	err = failures.Step(ctx, "screen", func(ctx context.Context, k int) error {
		runs[k].market = c.table.Markets[k]
		return c.screen(ctx, &runs[k])
	})
	if err != nil {
		return nil, err
	}

	response := new(pb.ScreenMergerResponse)
	for k := range runs {
		run := &runs[k]
		response.Concentration = append(response.Concentration, run.concentration...)
		response.Pressure = append(response.Pressure, run.pressure...)
		response.Diversions = append(response.Diversions, run.diversions...)
		response.MonopolistTests = append(response.MonopolistTests, run.tests...)
		c.noteCaveats(run, failures[k], &in.Warnings)
	}
	if response.Pressure == nil {
		in.Warnings.Note(noOverlap, "any market")
	}
	response.Warnings = in.Warnings.List()
	return response, nil
}

// onShares reports whether the screens work from shares alone, with no model of demand.
func (c *call) onShares() bool { return c.request.GetShares() != nil }

func read(ctx context.Context, in *intake.Intake, r *pb.ScreenMergerRequest) (*call, error) {
	c := &call{request: r}
	hasModel := r.GetDemand() != nil || len(r.GetSides()) > 0
	if c.onShares() == hasModel {
		return nil, fault.Invalid("shares", "give exactly one of shares, sides and demand; shares: {} needs no model of demand")
	}
	request := products.RequestOf(r, products.Observations)
	if c.onShares() {
		request.Purpose = products.SharesOnly
		request.Sides = []*pb.Side{fitted.Blank("", r.GetShares().GetColumns(), r.GetShares().MarketSize, false)}
	}
	table, err := products.Read(ctx, in, request)
	if err != nil {
		return nil, err
	}

	c.table = table
	c.deal = deals.Read(in, table, &pb.SimulateMergerRequest{Mergers: r.GetMergers(), Efficiencies: r.GetEfficiencies()})
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	for _, merger := range r.GetMergers() {
		c.mergedFirms = append(c.mergedFirms, table.Firms.Find(merger.GetFirms()[0]))
	}
	c.readCandidates(&in.Faults)
	c.readDiversions(&in.Faults)
	return c, table.Conclude(in)
}

// readCandidates reads the candidate markets. By default, they are each merger's own products, and then all products.
func (c *call) readCandidates(faults *fault.List) {
	for k, requested := range c.request.GetCandidates() {
		c.candidates = append(c.candidates, candidate{
			name:      cmp.Or(requested.GetName(), fmt.Sprint(k+1)),
			Selection: deals.Select(c.table, fmt.Sprintf("candidates[%d]", k), requested, faults),
		})
	}
	if c.candidates != nil {
		return
	}
	for k, merger := range c.request.GetMergers() {
		c.candidates = append(c.candidates, candidate{
			name:      c.deal.NameAfter(c.mergedFirms[k]),
			Selection: deals.Select(c.table, "mergers", &pb.CandidateMarket{Firms: merger.GetFirms()}, faults),
		})
	}
	c.candidates = append(c.candidates, candidate{name: "all products"})
}

func (c *call) readDiversions(faults *fault.List) {
	c.diversions = map[productPair]float64{}
	for k, given := range c.request.GetShares().GetDiversions() {
		field := fmt.Sprintf("shares.diversions[%d]", k)
		pair := productPair{
			from: c.table.Products.Require(field+".from_product", given.GetFromProduct(), faults),
			to:   c.table.Products.Require(field+".to_product", given.GetToProduct(), faults),
		}
		_, repeated := c.diversions[pair]
		if min(pair.from, pair.to) >= 0 && (repeated || pair.from == pair.to) {
			faults.Add(field, "it must name two different products, in an order that no other entry has")
		}
		c.diversions[pair] = given.GetRatio()
	}
}

// elementsOf returns a merged firm's elements in a market.
func (c *call) elementsOf(m *products.Market, mergedFirm int) (elements []int) {
	for i := range m.Price {
		if c.deal.FirmAfter(m.FirmOf(i)) == mergedFirm {
			elements = append(elements, i)
		}
	}
	return elements
}
