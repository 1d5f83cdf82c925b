package platform

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/internal/result"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

const (
	// strongRadius is the spectral radius past which the loop multiplies a disturbance tenfold.
	strongRadius = 0.9
	// costsFit is the residual up to which supplied costs count as explaining the prices.
	costsFit = 1e-6
)

var errOverflow = errors.New("prices or profits overflow; check the units of prices, sizes and coefficients")

// checkFinite fails a market whose numbers could not be reported.
func checkFinite(s *demand.State, cost []float64) error {
	for i, q := range s.Quantity {
		if !(math.Abs(s.Price[i]-cost[i])*max(1, q) < 1e290) {
			return errOverflow
		}
	}
	return nil
}

// priceAt returns a fixed price exactly as it was given, once the solver has reached it.
func priceAt(g pricing.Game, p pricing.Point, i int) float64 {
	if price, fixed := g.Fixed[i]; fixed && p.Converged {
		return price
	}
	return p.State.Price[i]
}

// feedbackAt returns nil with one side, or where the loop cannot be measured.
func feedbackAt(s *demand.State) *demand.Feedback {
	f, err := s.Feedback()
	if err != nil || len(s.Model.Sides) == 1 {
		return nil
	}
	return &f
}

// feedbackFields returns the spectral radius, and whether the Gale–Nikaido condition holds.
func feedbackFields(f *demand.Feedback) (radius *float64, galeNikaido *bool) {
	if f == nil {
		return nil, nil
	}
	return result.Defined(f.SpectralRadius), new(f.GaleNikaidoNorm < 1)
}

// noteFeedback warns of the strongest of a market's loops.
func (d *dataset) noteFeedback(m *market, loops ...*demand.Feedback) {
	radius := 0.0
	for _, f := range loops {
		if f != nil {
			radius = max(radius, f.SpectralRadius)
		}
	}
	if radius >= 1 {
		d.Warnings.Note(unstableAllocation, m.label())
	} else if radius > strongRadius {
		d.Warnings.Note(strongFeedback, m.label())
	}
}

// noteCosts warns of negative costs and counts them.
func (d *dataset) noteCosts(m *market, cost []float64) int32 {
	negative := 0
	for i, c := range cost {
		if c < 0 {
			negative++
			d.Warnings.Note(negativeCost, d.describe(m, i))
		}
	}
	return result.Count(negative)
}

// describe names element i of a market for a warning.
func (d *dataset) describe(m *market, i int) string {
	product, side := d.element(m, i)
	if len(d.sides) == 2 {
		product = fmt.Sprintf("%s (%s)", product, side)
	}
	return m.locate(product)
}

// noteSaddles warns of each firm that is at a stationary point but no maximum.
func (d *dataset) noteSaddles(kind result.Kind, m *market, firms []pricing.Optimality, name func(local int) string) {
	for f, o := range firms {
		if o.Stationary && !o.IsMaximum() {
			d.Warnings.Note(kind, m.locate(name(f)))
		}
	}
}

func curvature(o pricing.Optimality) *float64 {
	if !o.Stationary {
		return nil
	}
	return result.Defined(o.Curvature)
}

// roots holds the rows for the roots that are not the answer.
type roots struct {
	summaries []*platformv1.OtherRoot
	products  []*platformv1.OtherRootProduct
}

// describeRoots examines the other roots of a game among the listed products of a market.
func (d *dataset) describeRoots(ctx context.Context, m *market, products []int, g pricing.Game, others []pricing.Point, s pricing.Settings) (roots, error) {
	var r roots
	for _, p := range others {
		if ctx.Err() != nil || checkFinite(p.State, g.Cost) != nil {
			continue
		}
		row := &platformv1.OtherRoot{
			Market: m.name, Root: result.Count(len(r.summaries) + 1), Residual: p.Residual,
			IsMaximum: pricing.AllAtMaximum(g.Optimality(p.State, s)), Profit: p.State.Profit(g.Cost),
		}
		if d.form == observations {
			row.Connected = new(p.Connected)
		}
		row.SpectralRadius, _ = feedbackFields(feedbackAt(p.State))
		r.summaries = append(r.summaries, row)
		for i, price := range p.State.Price {
			product, side := d.element(m, i/len(products)*len(m.rows)+products[i%len(products)])
			r.products = append(r.products, &platformv1.OtherRootProduct{
				Market: m.name, Root: row.GetRoot(), Product: product, Side: side,
				Price: price, Quantity: p.State.Quantity[i], Share: p.State.Share[i],
			})
		}
	}
	return r, ctx.Err()
}
