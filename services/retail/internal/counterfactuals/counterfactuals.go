// Package counterfactuals handles SimulateCounterfactuals, which runs a retail model forwards with and without a merger.
// Package simulate draws the paths, and package forecast says what they take for granted.
package counterfactuals

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/internal/stored"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

// These estimate memory, in bytes. They were fitted to the peaks that e2e/memory measures, so they include room for
// the garbage collector.
const (
	// tallyBytes is for one group in one period of one path: seven sums, for the market in hand and for all markets.
	tallyBytes = 288
	// labelBytes is a usual length for the names in a row, such as its scenario, firm and market.
	labelBytes = 48
)

// Simulate answers SimulateCounterfactuals.
func Simulate(ctx context.Context, r *pb.SimulateCounterfactualsRequest) (*pb.SimulateCounterfactualsResponse, error) {
	// Read the stored model, the merger and the scenarios.
	in := new(intake.New(ctx))
	m, calendar, err := stored.Read(in, stored.Start{Model: r.GetModel(), Period: r.StartPeriod, PeriodLabel: r.StartPeriodLabel})
	if err != nil {
		return nil, err
	}
	request := reader{in: in, calendar: calendar, dates: periods.NewReader(in, calendar)}
	if r.GetMerger() != nil {
		m, err = request.withMerger(m, r.GetMerger())
		if err != nil {
			return nil, err
		}
	}
	options, reportPeriod, err := request.options(r, m)
	if err != nil {
		return nil, err
	}
	if err := reserve(ctx, m, options); err != nil {
		return nil, err
	}

	// Simulate every scenario, and compare each with the first.
	var (
		outcome     *simulate.Outcome
		comparisons []simulate.Comparison
	)
	err = telemetry.Phase(ctx, "counterfactuals", func(ctx context.Context) (err error) {
		outcome, err = simulate.Counterfactuals(ctx, m, options)
		if err != nil {
			return err
		}
		comparisons, err = outcome.Compare(ctx, reportPeriod)
		return err
	})
	if err != nil {
		return nil, reply.Explain("model.", err)
	}

	// Lay the paths out as rows.
	start := m.Snapshots[0].Period
	response := &pb.SimulateCounterfactualsResponse{
		StartPeriod:       calendar.Number(start),
		StartPeriodLabel:  calendar.Label(start),
		ReportPeriod:      calendar.Number(reportPeriod),
		ReportPeriodLabel: calendar.Label(reportPeriod),
		Paths:             pathRows(outcome.Totals, calendar),
		MarketPaths:       pathRows(outcome.ByMarket, calendar),
		Outcomes:          pathRows(inPeriod(outcome.Totals, reportPeriod), calendar),
		Comparisons:       comparisonRows(m, comparisons, options.Level),
	}
	if len(comparisons) > 0 {
		response.Baseline = scenarioName(options.Scenarios[0])
	}
	noteAssumptions(&in.Warnings, m, outcome)
	response.Warnings = in.Warnings.List()
	return response, nil
}

// pathPoints returns the most rows that the paths of one market have, which is also the most that their totals have.
func pathPoints(m *model.Model, options simulate.Options) int {
	return len(options.Scenarios) * len(simulate.Groups(m)) * options.Periods
}

// reserve asks for the memory of the tallies on every path, and of the rows of their bands.
func reserve(ctx context.Context, m *model.Model, options simulate.Options) error {
	points := pathPoints(m, options)
	if err := budget.Reserve(ctx, float64(tallyBytes*points*options.Paths)); err != nil {
		return err
	}
	rows := points * (1 + len(options.Detailed))
	return budget.ReserveResult(ctx, budget.Rows[*pb.PathPoint](rows, labelBytes))
}
