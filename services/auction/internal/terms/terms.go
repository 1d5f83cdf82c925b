// Package terms reads the regressors that a request names for the equations of station values.
//
// A term is an expression over variables, such as log(population)^2 or category(year). A factor may also take the short
// form affiliation=ABC|CBS, which is 1 where the column has one of those values and otherwise 0. Unlike an expression over
// one table, a term can mix the columns of the stations, the columns of their markets, and indices.
package terms

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/mergerlab/mergerlab/internal/expression"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

const (
	// constantName stands for 1 in a term.
	constantName = "constant"
	// largestTerm keeps the sums of squares of regressors from overflowing.
	largestTerm = 1e100
)

// Term is one regressor, or with categories a regressor for each combination of their levels.
type Term struct {
	// Field is the term's place in the request, and Name is the term as it is written there.
	Field, Name string
	// formula is nil if the term is at fault.
	formula *expression.Formula
}

// Categories returns the argument of each category(x) that multiplies the term.
func (t Term) Categories() []*expression.Formula {
	if t.formula == nil {
		return nil
	}
	return t.formula.Categories
}

// HasLevels reports whether the term has a category.
func (t Term) HasLevels() bool { return len(t.Categories()) > 0 }

// Scope holds the variables that terms may name, and records the terms' faults in an intake.
type Scope struct {
	In *intake.Intake
	// Table is the table in whose rows the terms have their values.
	Table *tables.Table
	// Has reports whether there is a variable with a name. Find returns that variable, or nil.
	Has  func(name string) bool
	Find func(name string) *Variable
}

// Read returns the terms in a list. It leaves out the constant, which every equation has.
func (s Scope) Read(field string, list []string) []Term {
	var terms []Term
	for k, written := range list {
		t := Term{Field: fmt.Sprintf("%s[%d]", field, k), Name: strings.TrimSpace(written)}
		if t.Name == constantName {
			continue
		}
		t.formula = s.bind(t)
		terms = append(terms, t)
	}
	return terms
}

// bind parses a term and joins it to its variables. It returns nil after a fault.
func (s Scope) bind(t Term) *expression.Formula {
	written, isWhole := s.spellOutDummies(t.Name)
	if !isWhole {
		s.In.Faults.Add(t.Field, "it has an empty part; a term is like log(population)^2, category(year) or affiliation=ABC|CBS * year")
		return nil
	}
	tree, err := expression.Parse(written, s.Has)
	if err != nil {
		s.Table.Unreadable(t.Field, written, err)
		return nil
	}
	for _, name := range tree.Variables() {
		if name != constantName && s.Find(name) == nil {
			s.Table.Missing(t.Field, name)
			return nil
		}
	}

	formula, err := expression.Bind(tree, func(name string) (expression.Column, error) {
		return operand{in: s.In, variable: s.Find(name)}, nil
	})
	switch {
	case err != nil:
		s.Table.Unreadable(t.Field, written, err)
	case formula.IsText():
		s.In.Faults.Add(t.Field, "it gives names, where numbers are needed; write category(…) around it")
	case slices.ContainsFunc(formula.Categories, s.isIndex):
		s.In.Faults.Add(t.Field, "it takes the levels of what is an index, and has none")
	default:
		return formula
	}
	return nil
}

// VariableOf returns the variable that a category's argument names, or nil if the argument is more than a name.
func (s Scope) VariableOf(argument *expression.Formula) *Variable {
	if argument.Tree.Kind != expression.Variable {
		return nil
	}
	return s.Find(argument.Tree.Name)
}

func (s Scope) isIndex(argument *expression.Formula) bool {
	v := s.VariableOf(argument)
	return v != nil && v.Scores != nil
}

// spellOutDummies writes each factor of the short form affiliation=ABC|CBS as the condition that it stands for. It
// reports false if such a factor lacks its column or a value.
func (s Scope) spellOutDummies(written string) (_ string, isWhole bool) {
	if s.Has(written) {
		return written, true
	}
	factors := strings.Split(written, "*")
	for k, factor := range factors {
		column, values, isDummy := s.cutDummy(factor)
		if !isDummy {
			continue
		}
		names := SplitNames(values)
		if column == "" || slices.Contains(names, "") {
			return "", false
		}
		for j, name := range names {
			names[j] = strconv.Quote(name)
		}
		factors[k] = fmt.Sprintf("(%s in [%s])", expression.Quote(column), strings.Join(names, ", "))
	}
	return strings.Join(factors, "*"), true
}

// cutDummy splits a factor at its equals sign. The factor is no dummy if the sign is part of a comparison, such as ==
// or <=, or of a column's name.
func (s Scope) cutDummy(factor string) (column, values string, isDummy bool) {
	column, values, hasSign := strings.Cut(factor, "=")
	if !hasSign {
		return "", "", false
	}
	column = strings.TrimSpace(column)
	isComparison := strings.HasPrefix(values, "=") || !s.Has(column) && strings.ContainsAny(column, "<>!(\"'`")
	isName := s.Has(strings.TrimSpace(factor))
	return column, values, !isComparison && !isName
}

// SplitNames reads a list such as ABC|CBS.
func SplitNames(list string) []string {
	var names []string
	for name := range strings.SplitSeq(list, "|") {
		names = append(names, text.ID(name))
	}
	return names
}

// Value returns a term's value in a row, with each of its categories counted as 1.
func (s Scope) Value(t Term, row int) float64 {
	if t.formula == nil {
		return math.NaN()
	}
	x, err := t.formula.Number(row)
	if err != nil {
		s.In.Faults.Add(t.Field, "%s: %s", s.Table.Place(row), err)
		return x
	}
	// A cell that is at fault gives NaN too, and its own message is the better one.
	if !(math.Abs(x) < largestTerm) && s.In.Faults.Err() == nil {
		s.In.Faults.Add(t.Field, "it is %g in %s", x, s.Table.Place(row))
	}
	return x
}

// Level returns the value of one of a term's categories in a row.
func (s Scope) Level(t Term, category *expression.Formula, row int) string {
	if v := s.VariableOf(category); v != nil {
		return v.Column.ID(v.ownRow(row))
	}
	level, err := category.Name(row)
	if err != nil {
		s.In.Faults.Add(t.Field, "%s: %s", s.Table.Place(row), err)
	} else if level == "" {
		s.In.Faults.Add(t.Field, "%s: the category has no value", s.Table.Place(row))
	}
	return level
}
