// Package synthetic handles SimulatePanel, which draws a panel from a retail model in the form that the estimators read.
// Package simulate draws the rows.
package synthetic

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/forecast"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/internal/stored"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

// cellBytes is the memory of one number of a simulated panel, before the panel is laid out as columns. It was fitted to
// the peaks that e2e/memory measures, so it includes room for the garbage collector.
const cellBytes = 40

var salesFloored = result.Warning("SALES_SET_TO_ZERO",
	"Simulated sales were below 0 in %s rows and were set to 0, so estimates from them will be biased.")

// Panel answers SimulatePanel.
func Panel(ctx context.Context, r *pb.SimulatePanelRequest) (*pb.SimulatePanelResponse, error) {
	in := new(intake.New(ctx))
	m, calendar, err := stored.Read(in, stored.Start{Model: r.GetModel(), Period: r.StartPeriod, PeriodLabel: r.StartPeriodLabel})
	if err != nil {
		return nil, err
	}
	periods := int(r.GetPeriodCount())
	copies := int(optional.Or(r.CopyCount, 1))
	if err := reserve(ctx, m, periods, copies); err != nil {
		return nil, err
	}
	for _, name := range m.Covariates {
		if slices.Contains(leadingHeaders, name) {
			return nil, fault.Invalid("model.covariates", "%s is the name of another of the panel's columns; rename it", text.Quote(name))
		}
	}
	in.Warnings.NoEffect(m.Merger == nil && r.GetWithoutMerger(), "without_merger", "the model has none to come")
	scenario := simulate.Scenario{Merges: m.Merger != nil && !r.GetWithoutMerger()}

	var rows []simulate.Row
	err = telemetry.Phase(ctx, "panel", func(ctx context.Context) (err error) {
		rows, err = simulate.Panel(ctx, m, scenario, periods, copies, r.GetSeed())
		return err
	})
	if err != nil {
		return nil, reply.Explain("model.", err)
	}
	floored := forecast.FloorSales(rows)
	if floored > 0 {
		in.Warnings.Note(salesFloored, fmt.Sprint(floored))
	}

	last := m.Snapshots[0].Period + periods
	return &pb.SimulatePanelResponse{
		RowCount: result.Count(len(rows)),
		Totals:   totalRows(forecast.Totals(rows, last)),
		Panel:    panelTable(rows, m.Covariates, calendar),
		Warnings: in.Warnings.List(),
	}, nil
}

// reserve checks the size of a simulated panel against the server's limits, and asks for its memory.
func reserve(ctx context.Context, m *model.Model, periods, copies int) error {
	chains := 0
	for _, market := range m.Snapshots[0].Markets {
		chains += len(market.Chains)
	}
	// Each chain also has a row for the snapshot, and each row also has a column for efficiency.
	rows := chains * (periods + 1) * copies
	columns := len(leadingHeaders) + len(m.Covariates) + 1
	cells := rows * columns

	const remedy = "simulate fewer periods or copies"
	if err := limit.Rows.Check("the panel", rows, "rows", remedy); err != nil {
		return err
	}
	if err := limit.Cells.Check("the panel", cells, "cells", remedy); err != nil {
		return err
	}
	if err := budget.Reserve(ctx, float64(cellBytes*cells)); err != nil {
		return err
	}
	return budget.ReserveResult(ctx, budget.Cells(cells))
}

func totalRows(totals []forecast.Total) []*pb.FirmTotal {
	var rows []*pb.FirmTotal
	for _, total := range totals {
		row := &pb.FirmTotal{
			Firm:        total.Firm,
			Stores:      total.Stores,
			MarketCount: result.Count(total.Markets),
		}
		if total.HasSales {
			row.Sales = new(total.Sales)
		}
		rows = append(rows, row)
	}
	return rows
}
