package render

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/mattn/go-runewidth"

	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	tablesv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/tables/v1"
)

const (
	// widestCell is the width at which a cell of the first rows is cut short.
	widestCell = 24
	// shownOmissions is the number of rows left out that are listed.
	shownOmissions = 10
	// widestOmission is the width at which a row left out is cut short. It leaves room for the row's number and reason.
	widestOmission = pageWidth - widestCell
)

var (
	formatNames = map[tablesv1.TableFormat]string{
		tablesv1.TableFormat_TABLE_FORMAT_TEXT:     "a text file",
		tablesv1.TableFormat_TABLE_FORMAT_WORKBOOK: "an Excel workbook",
		tablesv1.TableFormat_TABLE_FORMAT_PARQUET:  "a Parquet file",
		tablesv1.TableFormat_TABLE_FORMAT_STATA:    "a Stata file",
		tablesv1.TableFormat_TABLE_FORMAT_COLUMNS:  "typed columns",
	}
	separatorNames = map[string]string{",": "commas", ";": "semicolons", "\t": "tabs", " ": "spaces"}
)

// Inspection tells a person how the file with a name was read.
func Inspection(name string, r *tablesv1.InspectTableResponse) string {
	opening := paragraph(describeForm(name, r), "", "") + paragraph(describeSize(r), "", "")
	sections := []string{opening, "Columns\n" + columnLines(r.GetColumns())}
	if len(r.GetLeftOutRows()) > 0 {
		sections = append(sections, "Rows left out\n"+leftOutLines(r))
	}
	if len(r.GetFirstRows()) > 0 {
		sections = append(sections, "First rows\n"+firstRowLines(r))
	}
	if len(r.GetWarnings()) > 0 {
		sections = append(sections, "Warnings\n"+warningLines(r.GetWarnings()))
	}
	return strings.Join(sections, "\n")
}

// describeForm returns a sentence on the file's format and on where its header is.
func describeForm(name string, r *tablesv1.InspectTableResponse) string {
	var out strings.Builder
	fmt.Fprintf(&out, "%s is %s", name, formatNames[r.GetFormat()])
	if r.GetGzipped() {
		out.WriteString(" (gzipped)")
	}
	switch r.GetFormat() {
	case tablesv1.TableFormat_TABLE_FORMAT_TEXT:
		separator, isNamed := separatorNames[r.GetSeparator()]
		if !isNamed {
			separator = text.Quote(r.GetSeparator())
		}
		fmt.Fprintf(&out, " in %s, with %s between cells and its header on line %d.", r.GetEncoding(), separator, r.GetHeaderRow())
	case tablesv1.TableFormat_TABLE_FORMAT_WORKBOOK:
		fmt.Fprintf(&out, ". The table is in the sheet %s, and its header is in row %d.", text.Quote(r.GetSheet()), r.GetHeaderRow())
	default:
		out.WriteString(".")
	}
	return out.String()
}

// describeSize returns a sentence that counts the rows and columns, and the rows left out.
func describeSize(r *tablesv1.InspectTableResponse) string {
	var out strings.Builder
	fmt.Fprintf(&out, "It has %s and %s", counted(int(r.GetRowCount()), "row"), counted(len(r.GetColumns()), "column"))

	var omitted []string
	if totals := int(r.GetTotalCount()); totals > 0 {
		omitted = append(omitted, counted(totals, "total"))
	}
	if notes := int(r.GetNoteCount()); notes > 0 {
		omitted = append(omitted, counted(notes, "note"))
	}
	if rejected := int(r.GetFilteredCount()); rejected > 0 {
		omitted = append(omitted, counted(rejected, "row")+" that --where rejects")
	}
	if omitted != nil {
		fmt.Fprintf(&out, ", after leaving out %s", text.List(omitted, len(omitted), len(omitted)))
	}
	return out.String() + "."
}

func counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// lastWord returns the part of an enum's value that tells it from the enum's other values.
func lastWord(value fmt.Stringer) string {
	name := value.String()
	return strings.ToLower(name[strings.LastIndexByte(name, '_')+1:])
}

// columnLines lists the file's columns, and then says why any of them cannot be read as numbers.
func columnLines(inspected []*tablesv1.InspectedColumn) string {
	names := textColumn("name")
	types := textColumn("type")
	missing := numberColumn("missing")
	var problems strings.Builder
	for _, c := range inspected {
		kind := lastWord(c.GetType())
		if c.GetUnit() != "" {
			kind += ", in " + c.GetUnit()
		}
		if c.GetDecimalMark() == commonv1.DecimalMark_DECIMAL_MARK_COMMA {
			kind += ", with a decimal comma"
		}
		names.cells = append(names.cells, text.Printable(c.GetName()))
		types.cells = append(types.cells, text.Printable(kind))
		missing.cells = append(missing.cells, fmt.Sprint(c.GetMissingCount()))
		if c.GetProblem() == "" {
			continue
		}
		problem := fmt.Sprintf("%s cannot be read as numbers: %s.", text.Quote(c.GetName()), c.GetProblem())
		problems.WriteString(paragraph(problem, gap, gap))
	}
	return align([]column{names, types, missing}) + problems.String()
}

// leftOutLines lists the first of the notes and totals that were left out.
func leftOutLines(r *tablesv1.InspectTableResponse) string {
	rows := r.GetLeftOutRows()[:min(len(r.GetLeftOutRows()), shownOmissions)]
	numbers := numberColumn("row")
	reasons := textColumn("reason")
	contents := textColumn("cells")
	for _, row := range rows {
		numbers.cells = append(numbers.cells, fmt.Sprint(row.GetRow()))
		reasons.cells = append(reasons.cells, lastWord(row.GetReason()))
		contents.cells = append(contents.cells, shorten(row.GetText(), widestOmission))
	}
	lines := align([]column{numbers, reasons, contents})
	if more := int(r.GetNoteCount()+r.GetTotalCount()) - len(rows); more > 0 {
		lines += fmt.Sprintf("%s… and %d more\n", gap, more)
	}
	return lines
}

// firstRowLines shows as many columns as fit the page, and then the next columns as a table below.
func firstRowLines(r *tablesv1.InspectTableResponse) string {
	numbers := numberColumn("row")
	for _, row := range r.GetFirstRows() {
		numbers.cells = append(numbers.cells, strconv.Itoa(int(row.GetRow())))
	}
	var blocks []string
	shown := []column{numbers}
	width := widthOf(numbers)
	for k, inspected := range r.GetColumns() {
		c := textColumn(shorten(inspected.GetName(), widestCell))
		c.numeric = inspected.GetType() == tablesv1.ColumnType_COLUMN_TYPE_NUMBER
		for _, row := range r.GetFirstRows() {
			c.cells = append(c.cells, shorten(row.GetCells()[k], widestCell))
		}
		if width+widthOf(c) > pageWidth {
			blocks = append(blocks, align(shown))
			shown = []column{numbers}
			width = widthOf(numbers)
		}
		shown = append(shown, c)
		width += widthOf(c)
	}
	blocks = append(blocks, align(shown))
	return strings.Join(blocks, "\n")
}

func shorten(cell string, width int) string {
	return runewidth.Truncate(text.Printable(cell), width, "…")
}
