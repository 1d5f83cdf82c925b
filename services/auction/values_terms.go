package auction

import (
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

// variable is a column of the stations or of their markets, or an index. Its rows are those of the table that
// uses it.
type variable struct {
	*tables.Column
	// at gives the row of the column, or of an index's scores. It is nil for a table's own column.
	at     []int
	scores []float64
}

func (v *variable) row(row int) int {
	if v.at == nil {
		return row
	}
	return v.at[row]
}

func (v *variable) number(row int) float64 {
	if v.scores != nil {
		return v.scores[v.row(row)]
	}
	return v.Number(v.row(row))
}

// factor is one of a term's.
type factor struct {
	*variable
	// levels asks for a dummy for each value, and among for one dummy that covers some.
	levels, logarithm bool
	among             []string
	power             float64
}

// term is a product of factors.
type term struct {
	field, name string
	factors     []factor
}

var (
	power    = regexp.MustCompile(`^(.+?)\s*\^\s*(-?[0-9]+(?:\.[0-9]+)?)$`)
	function = regexp.MustCompile(`^(log|levels)\s*\((.+)\)$`)
)

// scope finds the variables that terms may name.
type scope struct {
	*valuing
	find func(name string) *variable
	// missing records that there is none with a name.
	missing func(field, name string)
}

func (s scope) readTerms(field string, names []string) (terms []term) {
	for k, name := range names {
		t := term{field: fmt.Sprintf("%s[%d]", field, k), name: strings.TrimSpace(name)}
		parts := strings.Split(name, "*")
		if s.find(t.name) != nil {
			parts = []string{name}
		}
		for _, part := range parts {
			t.factors = append(t.factors, s.readFactor(t.field, strings.TrimSpace(part)))
		}
		if t.name != "constant" {
			terms = append(terms, t)
		}
	}
	return terms
}

func (s scope) readFactor(field, name string) factor {
	f := factor{variable: s.find(name), power: 1}
	if f.variable != nil || name == "constant" {
		return f
	}
	if column, values, isDummy := strings.Cut(name, "="); isDummy {
		name, f.among = column, splitNames(values)
	} else if parts := power.FindStringSubmatch(name); parts != nil {
		name = parts[1]
		f.power, _ = strconv.ParseFloat(parts[2], 64) // The pattern has checked it.
	}
	if parts := function.FindStringSubmatch(name); parts != nil && f.among == nil {
		name, f.logarithm, f.levels = parts[2], parts[1] == "log", parts[1] == "levels"
	}
	switch f.variable = s.find(strings.TrimSpace(name)); {
	case strings.TrimSpace(name) == "" || slices.Contains(f.among, ""):
		s.Faults.Add(field, "it has an empty part; a term is like log(population)^2, levels(year) or affiliation=ABC|CBS * year")
	case f.variable == nil:
		s.missing(field, strings.TrimSpace(name))
	case f.scores != nil && (f.levels || f.logarithm || f.among != nil):
		s.Faults.Add(field, "%s is an index, and has no levels or logarithm", text.Quote(name))
	case f.among != nil:
		s.checkValues(f.variable, f.among)
	}
	return f
}

// checkValues warns of those that a column never has, and of its empty cells.
func (v *valuing) checkValues(column *variable, values []string) {
	present := map[string]bool{}
	for row := range column.Rows() {
		present[column.OptionalID(row)] = true
	}
	for _, value := range values {
		if !present[value] {
			v.Warnings.NoteOnce(unknownValue, text.Quote(value)+" in "+text.Quote(column.Name))
		}
	}
	tables.NoteDoubtful(&v.Warnings, "value", slices.Sorted(maps.Keys(present)))
	if present[""] {
		v.Warnings.NoteOnce(emptyCells, text.Quote(column.Name))
	}
}

// splitNames reads A|B.
func splitNames(cell string) (names []string) {
	for name := range strings.SplitSeq(cell, "|") {
		names = append(names, text.ID(name))
	}
	return names
}

// value returns the product of a term's factors in a row, apart from its levels.
func (s scope) value(t term, row int) float64 {
	product := 1.0
	for _, f := range t.factors {
		switch {
		case f.levels || f.variable == nil:
		case f.among != nil:
			if !slices.Contains(f.among, f.OptionalID(f.row(row))) {
				return 0
			}
		default:
			x := f.number(row)
			if f.logarithm && x <= 0 {
				f.Reject(f.row(row), "it is %g, which has no logarithm", x)
			}
			if f.logarithm {
				x = math.Log(x)
			}
			product *= math.Pow(x, f.power)
		}
	}
	if !(math.Abs(product) < 1e100) && s.Faults.Err() == nil {
		s.Faults.Add(t.field, "it is %g in some row", product)
	}
	return product
}
