// Package expansion handles DescribeExpansion, which regresses chains' growth on their size and their past growth.
// Package describe runs the regressions.
package expansion

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/describe"
	"github.com/mergerlab/mergerlab/services/retail/internal/paneltable"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/stages"
)

// Describe answers DescribeExpansion.
func Describe(ctx context.Context, r *pb.DescribeExpansionRequest) (*pb.DescribeExpansionResponse, error) {
	in := new(intake.New(ctx))
	data, calendar, err := paneltable.Read(in, r, paneltable.StoresAndSales)
	if err != nil {
		return nil, err
	}
	dates := periods.NewReader(in, calendar)
	merger := dates.Merger("merger", r.GetMerger())
	excluded := dates.Excluded(r.GetExcludedPeriods(), data.Span())
	spec := describe.Spec{
		MarketEffects: optional.Or(r.MarketEffects, true),
		FirmEffects:   optional.Or(r.FirmEffects, true),
		Trend:         optional.Or(r.Trend, true),
		ByFirm:        r.GetByFirm(),
		Break:         readBreak(dates, r, merger),
		Firms:         readFirms(&in.Faults, r.GetFirms(), data.Firms, merger),
	}
	if err := checkSize(data); err != nil {
		return nil, err
	}
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	if err := reserve(ctx, data); err != nil {
		return nil, err
	}

	regimes, err := stages.Split(data, merger, excluded)
	if err != nil {
		return nil, reply.Explain("", err)
	}
	paneltable.NoteLosses(&in.Warnings, data, merger, regimes...)
	paneltable.NoteFewMarkets(&in.Warnings, data)
	if merger != nil {
		// The regression on the last change looks two periods back, which is further than the second regime reaches.
		regimes[1], err = sample.AfterMerger(data, *merger, excluded)
		if err != nil {
			return nil, reply.Explain("", err)
		}
	}
	regressions, err := describe.Run(ctx, spec, regimes...)
	if err != nil {
		return nil, reply.Explain("", err)
	}

	response := writeRegressions(&in.Warnings, regressions, reply.Level(r.Level))
	breakIsUntested := spec.Break != nil && response.Breaks == nil
	in.Warnings.NoEffect(breakIsUntested, "the break's period", "there are too few observations on one side of it")
	response.Warnings = in.Warnings.List()
	return response, nil
}

// readBreak returns the first period after the break to test for, or nil. By default the break is the merger.
func readBreak(dates periods.Reader, r *pb.DescribeExpansionRequest, merger *model.Merger) *int {
	if first, given := dates.Period("break_period", r.BreakPeriod, r.BreakPeriodLabel); given {
		return &first
	}
	if merger != nil {
		return &merger.Period
	}
	return nil
}

// readFirms returns the firms whose observations count. A party to the merger brings the merged firm with it.
func readFirms(faults *fault.List, asked, inPanel []string, merger *model.Merger) []string {
	var firms []string
	for k, written := range asked {
		name := text.ID(written)
		isMergedFirm := merger != nil && name == merger.Name
		if !isMergedFirm && !slices.Contains(inPanel, name) {
			faults.Add(fmt.Sprintf("firms[%d]", k), "the panel has no firm %s; %s", text.Quote(name), text.Suggest(name, inPanel))
		}
		firms = append(firms, name)
		if merger != nil && slices.Contains(merger.Firms, name) {
			firms = append(firms, merger.Name)
		}
	}
	return firms
}

// regressors returns about how many columns a regression has: the covariates, and a dummy for each firm.
func regressors(data *panel.Panel) int { return len(data.Covariates) + len(data.Firms) }

func checkSize(data *panel.Panel) error {
	cells := sample.Observations(data) * regressors(data)
	return limit.Cells.Check("a regression", cells, "observations times regressors", "use fewer firms or covariates")
}

// reserve asks for the memory of the panel and of the regressions.
func reserve(ctx context.Context, data *panel.Panel) error {
	if err := budget.Add(ctx, paneltable.Bytes(data)); err != nil {
		return err
	}
	return budget.Reserve(ctx, budget.WithChurn(paneltable.RegressionBytes(data, regressors(data))))
}
