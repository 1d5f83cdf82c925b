package render

import (
	"fmt"
	"math"
	"strconv"

	"google.golang.org/protobuf/reflect/protoreflect"
)

// gridEnd is the last position on each axis that a grid shows.
const gridEnd = 10

// gridLines lays one column out over the whole numbers in the table's first two. It returns "" if
// every cell would be 0.
func gridLines(rows []protoreflect.Message, field protoreflect.FieldDescriptor) string {
	axes := fieldsOf(field.ContainingMessage())[:2]
	var (
		cells         [gridEnd + 1][gridEnd + 1]float64
		last          int64
		largest, left = 0.0, false
	)
	for _, row := range rows {
		down, across := row.Get(axes[0]).Int(), row.Get(axes[1]).Int()
		if max(down, across) > gridEnd {
			left = true
			continue
		}
		cells[down][across], last = row.Get(field).Float(), max(last, down, across)
		largest = max(largest, math.Abs(cells[down][across]))
	}
	if largest == 0 {
		return ""
	}
	decimals := min(max(3-int(math.Log10(largest)), 0), 3)
	columns := []column{{header: []string{""}, numeric: true}}
	for across := range last + 1 {
		columns[0].cells = append(columns[0].cells, fmt.Sprint(across))
		c := column{header: []string{fmt.Sprint(across)}, numeric: true}
		for down := range last + 1 {
			c.cells = append(c.cells, strconv.FormatFloat(cells[down][across], 'f', decimals, 64))
		}
		columns = append(columns, c)
	}
	heading := fmt.Sprintf("%s, by %s (down) and %s (across)", title(string(field.Name())), Words(string(axes[0].Name())), Words(string(axes[1].Name())))
	if left {
		heading += fmt.Sprint(", up to ", gridEnd)
	}
	return heading + "\n" + align(columns)
}
