package auction

import (
	"math"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// amount returns a cell that must not be negative, nor 0 if positive is set. A missing one is NaN.
func amount(column *tables.Column, row int, positive bool) float64 {
	if column == nil {
		return math.NaN()
	}
	x, _ := column.OptionalNumber(row)
	if positive && x <= 0 {
		column.Reject(row, "it is %g; it must be above 0", x)
	} else if x < 0 {
		column.Reject(row, "it is %g; it must be at least 0", x)
	}
	return math.Abs(x)
}

func wholeNumber(column *tables.Column, row int) int {
	x := column.Number(row)
	if x == math.Trunc(x) && math.Abs(x) < 1e9 {
		return int(x)
	} else if !math.IsNaN(x) {
		column.Reject(row, "it is %g; it must be a whole number", x)
	}
	return 0
}

// channel returns a cell as a channel, or records a fault and returns 0.
func channel(column *tables.Column, row int) int {
	switch x := column.Number(row); {
	case x == math.Trunc(x) && 1 <= x && x <= repack.MaxChannel:
		return int(x)
	case !math.IsNaN(x):
		column.Reject(row, "it is %g; it must be a channel from 1 to %d", x, repack.MaxChannel)
	}
	return 0
}
