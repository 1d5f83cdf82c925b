package systems

import (
	"context"
	"errors"

	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// The names of the parameters of [Choice].
const (
	PriceCoefficient   = "price_coefficient"
	NetworkCoefficient = estimate.Network
	NestingParameter   = estimate.Nesting
	Sigma              = estimate.Sigma
	Mu                 = "mu"
)

// largestSigma is the API's bound on the standard deviation of a multi-homing customer's log type.
const largestSigma = 20

// Logit is logit or nested logit demand, whose customers pick at most one product.
var Logit = &Family{
	Name:      "logit",
	Estimable: []string{PriceCoefficient, NetworkCoefficient, NestingParameter},
	OutOfRange: func(values map[string]float64) string {
		switch {
		case values[PriceCoefficient] >= 0:
			return PriceCoefficient
		case values[NestingParameter] < 0 || values[NestingParameter] >= 1:
			return NestingParameter
		}
		return ""
	},
}

// Multihoming is the demand of customers who join every product that is worth its price.
var Multihoming = &Family{
	Name:           "multihoming",
	Estimable:      []string{Sigma},
	PositivePrices: "on a multi-homing side",
	OutOfRange: func(values map[string]float64) string {
		if values[Sigma] <= 0 || values[Sigma] > largestSigma {
			return Sigma
		}
		return ""
	},
}

// RandomCoefficients is logit demand with tastes that differ. Whether it slopes down depends on each market's agents,
// so no parameter is out of range by itself; see [Choice.SlopesDown].
var RandomCoefficients = &Family{
	Name:       "random_coefficients",
	Estimable:  []string{PriceCoefficient},
	OutOfRange: func(map[string]float64) string { return "" },
}

// Choice is the discrete-choice demand of package demand, on one side or two. Bertrand conduct has fast solvers for it.
type Choice []demand.Side

// NewChoice takes sides of the families [Logit], [Multihoming] and [RandomCoefficients].
func NewChoice(sides []Parameters, settings []Setting) Choice {
	choice := make(Choice, len(sides))
	for k, p := range sides {
		choice[k].Size = settings[k].Size
		switch p.Family {
		case Multihoming:
			choice[k].Multihoming = &demand.Multihoming{Mu: p.Values[Mu], Sigma: p.Values[Sigma]}
		case RandomCoefficients:
			choice[k].Logit = settings[k].Agents.logit(p)
		default:
			choice[k].Logit = &demand.Logit{
				PriceCoefficient:   p.Values[PriceCoefficient],
				NetworkCoefficient: p.Values[NetworkCoefficient],
				NestingParameter:   p.Values[NestingParameter],
				Nest:               settings[k].Nest,
			}
		}
	}
	return choice
}

// SlopesDown reports whether the price coefficient of every logit side is negative, on average over any agents.
func (c Choice) SlopesDown() bool {
	for _, side := range c {
		if side.Logit != nil && side.Logit.PriceCoefficient >= 0 {
			return false
		}
	}
	return true
}

// Fit implements [market.System].
func (c Choice) Fit(ctx context.Context, price, share []float64) (market.Demand, error) {
	state, err := demand.Invert(ctx, c, price, share)
	if err != nil {
		return nil, err
	}
	return ChoiceDemand{state}, nil
}

// FringeMarkup implements [market.Atomistic].
func (c Choice) FringeMarkup(float64) (markup float64, isKnown bool) { return pricing.FringeMarkup(c) }

// ChoiceDemand is the [market.Demand] of a [Choice].
type ChoiceDemand struct{ State *demand.State }

// Sales implements [market.Demand].
func (d ChoiceDemand) Sales() market.Sales {
	return market.Sales{Price: d.State.Price, Quantity: d.State.Quantity, Share: d.State.Share}
}

// Qualities implements [market.Demand].
func (d ChoiceDemand) Qualities() []float64 { return d.State.Model.Quality }

// Slopes implements [market.Demand]. With two sides, the slopes follow the feedback loop to its end.
func (d ChoiceDemand) Slopes() (market.Slopes, error) { return d.State.Slopes() }

// Surplus implements [market.Demand].
func (d ChoiceDemand) Surplus(side int) float64 { return d.State.Surplus(side) }

// allocationStarts is enough to find the allocation next to the present one, where two sides allow several.
const allocationStarts = 4

// At implements [market.Demand]. Where the prices allow several allocations, it takes the nearest that it finds.
func (d ChoiceDemand) At(ctx context.Context, price []float64) (market.Demand, error) {
	found, _, err := d.State.Model.Allocations(ctx, price, demand.Search{Starts: allocationStarts})
	if err != nil {
		return nil, err
	}
	if len(found) == 0 {
		return nil, errors.New("no allocation was found at these prices")
	}
	nearest := found[0].State
	for _, a := range found[1:] {
		if d.State.Distance(a.State) < d.State.Distance(nearest) {
			nearest = a.State
		}
	}
	return ChoiceDemand{nearest}, nil
}

// Keep implements [market.Demand].
func (d ChoiceDemand) Keep(products []int) market.Demand {
	model := d.State.Model
	index := stacked.KeepProducts(d.State.Index, model.Products(), products)
	return ChoiceDemand{model.Keep(products).At(index)}
}
