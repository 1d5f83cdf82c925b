package render

import (
	"fmt"
	"math"
	"strconv"

	"google.golang.org/protobuf/reflect/protoreflect"
)

const (
	// gridEnd is the last position on each axis that a grid shows.
	gridEnd = 10
	// gridDecimals is the number of decimals in a grid whose values are all below 10. Each further digit takes one away.
	gridDecimals = 3
)

// gridLines lays one column out over the whole numbers in the table's first two columns. It returns "" if every cell
// would be 0.
func gridLines(rows []protoreflect.Message, field protoreflect.FieldDescriptor) string {
	fields := field.ContainingMessage().Fields()
	downAxis, acrossAxis := fields.Get(0), fields.Get(1)

	var values [gridEnd + 1][gridEnd + 1]float64
	var last int64
	largest := 0.0
	cutShort := false
	for _, row := range rows {
		down, across := row.Get(downAxis).Int(), row.Get(acrossAxis).Int()
		if max(down, across) > gridEnd {
			cutShort = true
			continue
		}
		value := row.Get(field).Float()
		values[down][across] = value
		last = max(last, down, across)
		largest = max(largest, math.Abs(value))
	}
	if largest == 0 {
		return ""
	}

	// The grid is square, and its first column holds the positions down the side.
	decimals := min(max(gridDecimals-int(math.Log10(largest)), 0), gridDecimals)
	positions := numberColumn("")
	for down := range last + 1 {
		positions.cells = append(positions.cells, fmt.Sprint(down))
	}
	columns := []column{positions}
	for across := range last + 1 {
		c := numberColumn(fmt.Sprint(across))
		for down := range last + 1 {
			c.cells = append(c.cells, strconv.FormatFloat(values[down][across], 'f', decimals, 64))
		}
		columns = append(columns, c)
	}

	heading := fmt.Sprintf("%s, by %s (down) and %s (across)",
		title(string(field.Name())), Words(string(downAxis.Name())), Words(string(acrossAxis.Name())))
	if cutShort {
		heading += fmt.Sprint(", up to ", gridEnd)
	}
	return heading + "\n" + align(columns)
}
