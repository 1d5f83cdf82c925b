// Package cell reads the cells of the auction's tables: amounts, whole numbers and channels. A cell that is at fault is
// reported through its column, which names the table and the row.
package cell

import (
	"math"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

const (
	// LargestMoney bounds a revenue or a survey's moment. A larger figure suggests the wrong unit of money.
	LargestMoney = 1e30
	// largestWhole keeps a whole number within 32 bits.
	largestWhole = 1e9
)

// NonNegative returns a cell that must be at least 0. A missing value, or a nil column, gives NaN.
func NonNegative(column *tables.Column, row int) float64 {
	x := optional(column, row)
	if x < 0 {
		column.Reject(row, "it is %g; it must be at least 0", x)
	}
	return math.Abs(x)
}

// Positive returns a cell that must be above 0. A missing value, or a nil column, gives NaN.
func Positive(column *tables.Column, row int) float64 {
	x := optional(column, row)
	if x <= 0 {
		column.Reject(row, "it is %g; it must be above 0", x)
	}
	return math.Abs(x)
}

func optional(column *tables.Column, row int) float64 {
	if column == nil {
		return math.NaN()
	}
	x, _ := column.OptionalNumber(row)
	return x
}

// Whole returns a cell as a whole number, or records a fault and returns 0.
func Whole(column *tables.Column, row int) int {
	x := column.Number(row)
	if x == math.Trunc(x) && math.Abs(x) < largestWhole {
		return int(x)
	}
	// The column has already reported a cell that is no number.
	if !math.IsNaN(x) {
		column.Reject(row, "it is %g; it must be a whole number", x)
	}
	return 0
}

// Channel returns a cell as a channel, or records a fault and returns 0.
func Channel(column *tables.Column, row int) int {
	x := column.Number(row)
	if x == math.Trunc(x) && 1 <= x && x <= repack.MaxChannel {
		return int(x)
	}
	// The column has already reported a cell that is no number.
	if !math.IsNaN(x) {
		column.Reject(row, "it is %g; it must be a channel from 1 to %d", x, repack.MaxChannel)
	}
	return 0
}
