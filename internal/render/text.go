package render

import (
	"fmt"
	"strings"

	"google.golang.org/protobuf/proto"

	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
)

// stackedWidth is the width that a stacked header may fill, however narrow its column's cells are.
const stackedWidth = 9

// Text returns a summary for people: the main columns of each table that has rows, the warnings, and a line for each export.
func Text(response proto.Message) string {
	var sections []string
	for _, t := range tablesOf(response.ProtoReflect()) {
		sections = append(sections, t.sections()...)
	}
	for _, export := range exportsOf(response.ProtoReflect()) {
		if content, _ := export.Content(); content != nil {
			sections = append(sections, fmt.Sprintf("Export\n%s%s has %d bytes; --out saves it\n", gap, export.Name, len(content)))
		}
	}
	return strings.Join(sections, "\n")
}

// sections returns a table's parts of the summary, each under its heading.
func (t table) sections() (sections []string) {
	if t.hidden() {
		return nil
	}
	if t.isWarnings() {
		var warnings []*commonv1.Warning
		for _, row := range t.rows {
			warnings = append(warnings, row.Interface().(*commonv1.Warning))
		}
		return []string{title(t.name) + "\n" + warningLines(warnings)}
	}
	if s, shown := t.sheet(); shown {
		return []string{s.Title + "\n" + tableLines(s)}
	}
	for _, c := range t.grids() {
		if lines := gridLines(t.rows, c); lines != "" {
			sections = append(sections, lines)
		}
	}
	return sections
}

// warningLines gives each warning a paragraph with a hanging indent.
func warningLines(warnings []*commonv1.Warning) string {
	var out strings.Builder
	for _, w := range warnings {
		out.WriteString(paragraph(w.GetCode()+": "+w.GetMessage(), gap, gap+gap))
	}
	return out.String()
}

func tableLines(s Sheet) string {
	var columns []column
	for _, c := range s.Columns {
		columns = append(columns, column{header: []string{c.Name}, cells: c.Cells, numeric: c.Numeric})
	}
	if widthOf(columns...) > pageWidth {
		for k := range columns {
			columns[k].stackHeader()
		}
	}
	lines := align(columns)
	if s.Omitted > 0 {
		lines += fmt.Sprintf("%s… and %d more rows; --out or --format json gives them all\n", gap, s.Omitted)
	}
	return lines
}

// stackHeader narrows a column by breaking its name into lines at the underscores.
func (c *column) stackHeader() {
	// With a word to a line, the column is as narrow as it can be. The words then fill lines of that width.
	c.header = strings.Split(c.header[0], "_")
	c.header = wrap(c.header, max(c.width(), stackedWidth))
}
