// Package paneltable reads the table of store counts that the retail service's estimators take. It checks the table,
// arranges it as a [panel.Panel], and words the warnings about rows that are missing or doubtful.
package paneltable

import (
	"errors"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/sample"
	"github.com/mergerlab/mergerlab/services/retail/panel"
)

// These limit the size of a panel.
const (
	maxFirms   = 100
	maxPeriods = 2000
)

// Request is any request that has a panel.
type Request interface {
	GetPanel() *commonv1.Table
	GetColumns() *pb.PanelColumns
	GetCovariates() []string
}

// Needs says which of a panel's numbers a method reads. Each value reads all that the one before it does.
type Needs int

// What a method may need.
const (
	CovariatesOnly Needs = iota
	Stores
	StoresAndSales
)

// Read returns a request's panel, whose periods are indices, and the calendar that gives their numbers and labels.
func Read(in *intake.Intake, r Request, needs Needs) (*panel.Panel, period.Calendar, error) {
	table, err := in.ReadTableAs("panel", r.GetPanel(), layoutOf(r))
	if err != nil {
		return nil, period.Calendar{}, err
	}
	found := findColumns(&in.Faults, table, r, needs)
	if err := in.Faults.Err(); err != nil {
		return nil, period.Calendar{}, err
	}
	calendar, indices := period.Read(in, found.period)

	source := reader{in: in, table: table, columns: found, calendar: calendar}
	data, err := source.read(indices)
	return data, calendar, err
}

// reader reads a table whose columns and calendar are known.
type reader struct {
	in       *intake.Intake
	table    *tables.Table
	columns  columns
	calendar period.Calendar
}

// read takes the index of each row's period.
func (r reader) read(indices []int) (*panel.Panel, error) {
	rows := make([]panel.Row, r.table.Rows())
	for k := range rows {
		rows[k] = r.columns.row(k, indices[k])
		if rows[k].Stores == 0 && rows[k].Sales > 0 {
			r.in.Warnings.Note(salesIgnored, r.table.Place(k))
		}
	}
	if err := r.in.Faults.Err(); err != nil {
		return nil, err
	}

	data, err := r.arrange(rows)
	if err != nil {
		return nil, err
	}
	if err := checkSize(data); err != nil {
		return nil, err
	}
	if err := r.checkAdjacent(data); err != nil {
		return nil, err
	}

	noteDoubtfulNames(&r.in.Warnings, data)
	if r.columns.stores != nil && len(data.Firms) >= fewestFirmsWithTotal {
		noteSums(r.table, rows)
	}
	return data, nil
}

// arrange is [panel.New], with its errors in the table's terms.
func (r reader) arrange(rows []panel.Row) (*panel.Panel, error) {
	data, err := panel.New(rows, r.columns.covariateNames)
	if duplicates, found := errors.AsType[panel.DuplicateError](err); found {
		return nil, r.rejectDuplicates(rows, duplicates)
	}
	if cells, found := errors.AsType[panel.SpanError](err); found {
		return nil, fault.TooLarge("the panel, with its gaps filled,", int(cells), panel.MaxCells, "rows", "number the periods 1 apart")
	}
	if err != nil {
		return nil, err
	}
	data.Labels = r.calendar.Label
	return data, nil
}

func (r reader) rejectDuplicates(rows []panel.Row, duplicates panel.DuplicateError) error {
	remedy := "keep one"
	if r.columns.firm == nil {
		remedy += "; if they are different firms, name their column in columns.firm"
	}
	if r.columns.region == nil {
		remedy += "; if two markets share the name, name the column that tells them apart in columns.region"
	}
	for _, pair := range duplicates {
		original, duplicate := pair[0], pair[1]
		row := rows[duplicate]
		r.in.Faults.Add("panel", "%s is a duplicate of row %d: both are %s in %s. To mend it, %s",
			r.table.Place(duplicate), r.table.RowNumber(original),
			seriesName(row.Firm, row.Market), r.calendar.Label(row.Period), remedy)
	}
	return r.in.Faults.Err()
}

func checkSize(data *panel.Panel) error {
	if len(data.Firms) > maxFirms {
		return fault.TooLarge("the panel", len(data.Firms), maxFirms, "firms", "add up the small ones as one")
	}
	span := data.Span()
	if periods := span.Last - span.First + 1; periods > maxPeriods {
		return fault.TooLarge("the panel's span", periods, maxPeriods, "periods", "number the periods 1 apart")
	}
	return nil
}

// checkAdjacent refuses a panel with labelled periods in which no firm is seen in two periods in a row. Since the
// length of a period was inferred, the error must say what that length was taken to be.
func (r reader) checkAdjacent(data *panel.Panel) error {
	span := data.Span()
	if r.calendar.Plain() || span.Last <= span.First || sample.HasAdjacentCounts(data) {
		return nil
	}
	const message = "the column %s was read as %s, so that %s follows %s, and no firm has counts in two periods in a row. " +
		"If firms' dates differ, give each row its period, such as FY2019; if a period is longer, number the periods 1 apart"
	return fault.Invalid("panel", message,
		text.Quote(r.columns.period.Name), r.calendar.Frequency(), r.calendar.Label(span.First+1), r.calendar.Label(span.First))
}
