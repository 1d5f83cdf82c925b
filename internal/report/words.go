package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/text"
)

// listed is the most items that a sentence names.
const listed = 4

func list(items []string) string { return text.List(items, len(items), listed) }

// clauses joins parts that may have commas of their own.
func clauses(parts []string) string {
	if more := len(parts) - listed; more > 0 {
		parts = append(parts[:listed:listed], fmt.Sprint("the tables have ", more, " more"))
	}
	return strings.Join(parts, "; ")
}

func number(x float64) string {
	if x == math.Trunc(x) {
		return strings.TrimSuffix(render.Number(x), ".00")
	}
	return render.Number(x)
}

// percent writes a fraction, with a second decimal if it is small.
func percent(x float64) string {
	if math.Abs(x) < 0.01 && x != 0 {
		return fmt.Sprintf("%.2f%%", 100*x)
	}
	return fmt.Sprintf("%.1f%%", 100*x)
}

// moves says what a relative change does, as "rises 2.5%".
func moves(change *float64) string {
	switch {
	case change == nil:
		return "has no defined change"
	case math.Abs(*change) < 0.00005:
		return "does not change"
	case *change > 0:
		return "rises " + percent(*change)
	}
	return "falls " + percent(-*change)
}

// count writes a number of things, whose plural takes an s.
func count[N int | int32 | int64](n N, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return number(float64(n)) + " " + thing + "s"
}

// between writes the range of some figures, of which there must be one.
func between(figures []float64, write func(float64) string) string {
	least, most := write(slices.Min(figures)), write(slices.Max(figures))
	if least == most {
		return least
	}
	return "from " + least + " to " + most
}

// customers names those on a side, which may have only its default name.
func customers(side string) string {
	return cmp.Or(map[string]string{"side1": "side 1's customers", "side2": "side 2's customers"}[side], side, "customers")
}

// joined leaves out empty names.
func joined(names ...string) string {
	return strings.Join(slices.DeleteFunc(names, func(name string) bool { return name == "" }), ", ")
}

// estimated writes a figure with its standard error, if it has one.
func estimated(estimate float64, standardError *float64) string {
	if standardError == nil {
		return number(estimate)
	}
	return fmt.Sprintf("%s (standard error %s)", number(estimate), number(*standardError))
}

// group sorts rows by a name, in the order in which the names first appear.
func group[Row any](rows []Row, name func(Row) string) (names []string, members map[string][]Row) {
	members = map[string][]Row{}
	for _, row := range rows {
		if members[name(row)] == nil {
			names = append(names, name(row))
		}
		members[name(row)] = append(members[name(row)], row)
	}
	return names, members
}

// where returns the rows that pass a test.
func where[Row any](rows []Row, passes func(Row) bool) []Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row Row) bool { return !passes(row) })
}

const intervalTitle = ", with confidence intervals"
