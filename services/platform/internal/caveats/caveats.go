// Package caveats holds the warnings and the diagnostic fields that several methods derive from a market's outcome.
package caveats

import (
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
)

const (
	// strongRadius is the spectral radius past which the feedback loop multiplies a disturbance tenfold.
	strongRadius = 0.9
	// costsFit is the residual up to which supplied costs count as explaining the prices.
	costsFit = 1e-6
)

// Notes records the caveats of one market.
type Notes struct {
	Table    *products.Table
	Market   *products.Market
	Warnings *result.Warnings
}

// NoteIf warns of the market as a whole, if a condition holds.
func (c Notes) NoteIf(applies bool, kind result.Kind) {
	if applies {
		c.Warnings.Note(kind, c.Market.Label())
	}
}

// NoteMisfit warns if supplied costs do not make the observed prices an equilibrium.
func (c Notes) NoteMisfit(observed *market.Outcome) {
	c.NoteIf(len(c.Market.Cost) > 0 && observed.Residual > costsFit, CostsDoNotFit)
}

// NoteCosts warns of negative costs, and counts them.
func (c Notes) NoteCosts(cost []float64) int32 {
	negative := 0
	for i := range cost {
		if cost[i] < 0 {
			negative++
			c.Warnings.Note(NegativeCost, c.Table.Describe(c.Market, i))
		}
	}
	return result.Count(negative)
}

// NoteSaddles warns of each firm that is at a stationary point but no maximum. name takes the outcome's number for a firm.
func (c Notes) NoteSaddles(kind result.Kind, o *market.Outcome, name func(firm int) string) {
	for firm, check := range o.Firms {
		if check.Stationary && !check.IsMaximum() {
			c.Warnings.Note(kind, c.Market.Locate(name(firm)))
		}
	}
}

// NoteFeedback warns of the strongest of the market's feedback loops. A nil one is passed over.
func (c Notes) NoteFeedback(loops ...*demand.Feedback) {
	radius := 0.0
	for _, loop := range loops {
		if loop != nil {
			radius = max(radius, loop.SpectralRadius)
		}
	}
	c.NoteIf(radius >= 1, unstableAllocation)
	c.NoteIf(radius > strongRadius && radius < 1, strongFeedback)
}

// FeedbackFields returns a loop's spectral radius, and whether the Gale–Nikaido condition holds. Both are nil with one side.
func FeedbackFields(loop *demand.Feedback) (radius *float64, galeNikaido *bool) {
	if loop == nil {
		return nil, nil
	}
	return result.Defined(loop.SpectralRadius), new(loop.GaleNikaidoNorm < 1)
}

// Curvature returns the field of a firm's second-order check, which is absent unless its first-order conditions hold.
func Curvature(check market.Optimality) *float64 {
	if !check.Stationary {
		return nil
	}
	return result.Defined(check.Curvature)
}

// OtherRoots returns the rows for an outcome's other roots.
func (c Notes) OtherRoots(o *market.Outcome) (summaries []*pb.OtherRoot, prices []*pb.OtherRootProduct) {
	for k, root := range o.Others {
		row := &pb.OtherRoot{
			Market:    c.Market.Name,
			Root:      result.Count(k + 1),
			Residual:  root.Residual,
			IsMaximum: root.IsMaximum,
			Profit:    root.Profit,
		}
		row.SpectralRadius, _ = FeedbackFields(root.Feedback)
		if c.Table.Holds == products.Observations {
			row.Connected = new(root.Connected)
		}
		summaries = append(summaries, row)

		// A root covers only the products that are on sale.
		onSale := len(o.Products)
		for i, price := range root.Price {
			product, side := c.Table.Element(c.Market, c.Market.ElementOf(i/onSale, o.Products[i%onSale]))
			prices = append(prices, &pb.OtherRootProduct{
				Market:   c.Market.Name,
				Root:     row.GetRoot(),
				Product:  product,
				Side:     side,
				Price:    price,
				Quantity: root.Quantity[i],
				Share:    root.Share[i],
			})
		}
	}
	return summaries, prices
}
