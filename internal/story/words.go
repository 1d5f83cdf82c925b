package story

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/text"
)

const (
	// mostListed is the most items that a sentence names.
	mostListed = 4
	// negligibleChange is the relative change below which a percentage with two decimals would read 0.00%.
	negligibleChange = 0.00005
)

// List joins items as "a, b and c", and counts those past the first few.
func List(items []string) string { return text.List(items, len(items), mostListed) }

// Clauses joins parts that may have commas of their own.
func Clauses(parts []string) string {
	if more := len(parts) - mostListed; more > 0 {
		parts = append(slices.Clone(parts[:mostListed]), fmt.Sprint("the tables have ", more, " more"))
	}
	return strings.Join(parts, "; ")
}

// Joined puts commas between names, and leaves out the empty ones.
func Joined(names ...string) string {
	return strings.Join(Where(names, func(name string) bool { return name != "" }), ", ")
}

// Number writes a figure as the tables do, but a whole number without decimals.
func Number(x float64) string {
	if x == math.Trunc(x) {
		return strings.TrimSuffix(render.Number(x), ".00")
	}
	return render.Number(x)
}

// Percent writes a fraction, with a second decimal if it is under 1%.
func Percent(x float64) string {
	if math.Abs(x) < 0.01 && x != 0 {
		return fmt.Sprintf("%.2f%%", 100*x)
	}
	return fmt.Sprintf("%.1f%%", 100*x)
}

// Moves says what a relative change does, as "rises 2.5%".
func Moves(change *float64) string {
	switch {
	case change == nil:
		return "has no defined change"
	case math.Abs(*change) < negligibleChange:
		return "does not change"
	case *change > 0:
		return "rises " + Percent(*change)
	}
	return "falls " + Percent(-*change)
}

// Count writes a number of things, whose plural takes an s.
func Count[N int | int32 | int64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return Number(float64(n)) + " " + thing + "s"
}

// Between writes the range of some figures, of which there must be at least one.
func Between(figures []float64, write func(float64) string) string {
	least := write(slices.Min(figures))
	most := write(slices.Max(figures))
	if least == most {
		return least
	}
	return "from " + least + " to " + most
}

// Estimated writes a figure with its standard error, if it has one.
func Estimated(estimate float64, standardError *float64) string {
	if standardError == nil {
		return Number(estimate)
	}
	return fmt.Sprintf("%s (standard error %s)", Number(estimate), Number(*standardError))
}
