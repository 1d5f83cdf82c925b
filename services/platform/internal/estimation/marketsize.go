package estimation

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/estimate"
	"github.com/mergerlab/mergerlab/services/platform/internal/breakeven"
	"github.com/mergerlab/mergerlab/services/platform/internal/deals"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

const (
	searchField = "market_size_search"
	maxSizes    = 100_000
	// defaultSizeSteps is the number of steps from the lowest size to the highest.
	defaultSizeSteps = 500
	// stepRounding lets a highest size count that the steps miss only by rounding.
	stepRounding = 1e-9
)

// searchSize finds the size of the multi-homing side, adds the search to the response, and returns the spec at that size.
func (c *call) searchSize(ctx context.Context, in *intake.Intake, response *pb.EstimateDemandResponse) (estimate.Spec, error) {
	search, err := c.readSearch(in)
	if err != nil {
		return estimate.Spec{}, err
	}
	trials, found, err := search.Run(ctx)
	if err != nil {
		return estimate.Spec{}, err
	}
	last := trials[len(trials)-1]
	if !found {
		return estimate.Spec{}, fault.Invalid(searchField,
			"at no size from %g to %g do all but %d firms break even; at the last, %s. Raise highest or loss_making_firms",
			search.Lowest, last.Size, search.LossMakingFirms, cmp.Or(last.Failure, fmt.Sprint(last.LossMakingFirms, " do not")))
	}

	for _, trial := range trials {
		row := &pb.MarketSizeTrial{MarketSize: trial.Size, Sigma: new(trial.Sigma), Failure: trial.Failure}
		if trial.Failure == "" {
			row.LossMakingFirms = new(result.Count(trial.LossMakingFirms))
			row.NegativeCosts = new(result.Count(trial.NegativeCosts))
		}
		response.MarketSizes = append(response.MarketSizes, row)
	}
	response.MarketSize = new(last.Size)
	for firm, value := range last.PresentValues {
		response.FirmValues = append(response.FirmValues, &pb.FirmValue{Firm: c.table.Firms.Keys[firm], PresentValue: value})
	}
	if len(trials) == 1 {
		in.Warnings.Note(firstSize, fmt.Sprint(search.Lowest))
	}
	return search.SpecAt(last.Size), nil
}

func (c *call) readSearch(in *intake.Intake) (breakeven.Search, error) {
	requested := c.request.GetMarketSizeSearch()
	search := breakeven.Search{
		Spec:            c.spec,
		Blank:           c.table.Parameters(),
		Side:            slices.IndexFunc(c.table.Sides, func(s *products.Side) bool { return s.Is(systems.Multihoming) }),
		Firms:           len(c.table.Firms.Keys),
		DiscountFactor:  optional.Or(requested.DiscountFactor, 1),
		LossMakingFirms: int(optional.Or(requested.LossMakingFirms, 1)),
		Step:            optional.Or(requested.Step, 1),
	}
	if search.Side < 0 {
		return search, fault.Invalid(searchField, "it is for the size of a multi-homing side, and there is none")
	}
	if side := c.table.Sides[search.Side]; side.Quantity == nil || c.request.GetSides()[search.Side].MarketSize != nil {
		in.Faults.Add(side.Field, "with market_size_search, this side needs quantities and no market_size")
	}
	c.requireFirms(searchField, &in.Faults)

	times := c.marketTimes(in, requested.GetPeriod())
	for k, m := range c.table.Markets {
		owners, _ := deals.Weights(nil).Ownership(m.Firm)
		search.Markets = append(search.Markets, breakeven.Market{
			Label:     m.Label(),
			Time:      times[k],
			Sales:     m.Sales,
			Settings:  m.Settings,
			Firm:      m.Firm,
			Ownership: owners,
		})
	}
	if err := in.Faults.Err(); err != nil {
		return search, err
	}

	// No product can have more customers than there are.
	largest := floats.Max(c.spec.Sides[search.Side].Quantity)
	search.Lowest = optional.Or(requested.Lowest, math.Floor(largest)+1)
	highest := optional.Or(requested.Highest, search.Lowest+defaultSizeSteps*search.Step)
	count := math.Floor((highest-search.Lowest)/search.Step+stepRounding) + 1
	if !(search.Lowest > largest && count >= 1 && count <= maxSizes) {
		return search, fault.Invalid(searchField,
			"lowest must be above the largest quantity, %g, and there must be from 1 to %d sizes up to highest", largest, maxSizes)
	}
	search.Count = int(count)
	return search, nil
}

// marketTimes returns each market's time, in periods. Without a column for them, the markets follow one another.
func (c *call) marketTimes(in *intake.Intake, named string) []float64 {
	times := make([]float64, len(c.table.Markets))
	for k := range times {
		times[k] = float64(k)
	}
	if named == "" {
		return times
	}
	column := c.table.Source.Role(searchField+".period", named, "", true)
	if column == nil {
		return times
	}

	// Numbers with fractions, such as 2019.25, are times as they stand.
	hasFraction := slices.ContainsFunc(c.rows, func(row int) bool { return math.Abs(math.Mod(column.Peek(row), 1)) > 0 })
	if hasFraction {
		for k, m := range c.table.Markets {
			times[k] = column.Number(m.Rows[0])
		}
		return times
	}
	_, indices := period.Read(in, column)
	for k, m := range c.table.Markets {
		times[k] = float64(indices[m.Rows[0]])
	}
	return times
}
