package synthetic

import (
	"math"
	"slices"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/period"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

// leadingHeaders names the columns that come before the covariates.
var leadingHeaders = []string{"market", "period", "firm", "stores", "sales"}

// panelTable lays a simulated panel out as columns. Sales and efficiency are left out if the model has none.
func panelTable(rows []simulate.Row, covariates []string, calendar period.Calendar) *commonv1.Table {
	sales := func(row simulate.Row) float64 { return row.Sales }
	efficiency := func(row simulate.Row) float64 { return row.Efficiency }

	columns := []*commonv1.Column{
		textColumn("market", rows, func(row simulate.Row) string { return row.Market }),
		periodColumn(rows, calendar),
		textColumn("firm", rows, func(row simulate.Row) string { return row.Firm }),
		numberColumn("stores", rows, func(row simulate.Row) float64 { return row.Stores }),
	}
	if hasFigures(rows, sales) {
		columns = append(columns, columnWithGaps("sales", rows, sales))
	}
	for k, name := range covariates {
		columns = append(columns, numberColumn(name, rows, func(row simulate.Row) float64 { return row.Covariates[k] }))
	}
	if hasFigures(rows, efficiency) {
		columns = append(columns, columnWithGaps("efficiency", rows, efficiency))
	}
	return &commonv1.Table{Columns: columns}
}

// periodColumn holds numbers if the calendar's labels are whole numbers, and otherwise the labels.
func periodColumn(rows []simulate.Row, calendar period.Calendar) *commonv1.Column {
	if calendar.Plain() || calendar.Coded() {
		return numberColumn("period", rows, func(row simulate.Row) float64 { return float64(calendar.Number(row.Period)) })
	}
	return textColumn("period", rows, func(row simulate.Row) string { return calendar.Label(row.Period) })
}

func textColumn(name string, rows []simulate.Row, cell func(simulate.Row) string) *commonv1.Column {
	column := &commonv1.Column{Name: name}
	for _, row := range rows {
		column.Texts = append(column.Texts, cell(row))
	}
	return column
}

func numberColumn(name string, rows []simulate.Row, cell func(simulate.Row) float64) *commonv1.Column {
	column := &commonv1.Column{Name: name}
	for _, row := range rows {
		column.Numbers = append(column.Numbers, cell(row))
	}
	return column
}

// hasFigures reports whether any row's cell is neither 0 nor NaN.
func hasFigures(rows []simulate.Row, cell func(simulate.Row) float64) bool {
	return slices.ContainsFunc(rows, func(row simulate.Row) bool { return math.Abs(cell(row)) > 0 })
}

// columnWithGaps writes numbers as text, with an empty cell for NaN, which a response never holds.
func columnWithGaps(name string, rows []simulate.Row, cell func(simulate.Row) float64) *commonv1.Column {
	return textColumn(name, rows, func(row simulate.Row) string {
		x := cell(row)
		if math.IsNaN(x) {
			return ""
		}
		return strconv.FormatFloat(x, 'g', -1, 64)
	})
}
