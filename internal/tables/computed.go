package tables

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/expression"
	"github.com/mergerlab/mergerlab/internal/text"
)

// formula is an expression over a table's columns.
type formula struct {
	*expression.Formula
	// sources are the columns that it mentions, and quantities those of them that enter its arithmetic.
	sources, quantities []*Column
	// inLevel, if not nil, makes it the dummy of one level of its categories. It returns 1, 0 or NaN.
	inLevel func(row int) float64
}

// compute returns the column of an expression. The same text always gives the same column.
func (t *Table) compute(written string) (*Column, error) {
	if c := t.computed[written]; c != nil {
		return c, nil
	}
	f, err := t.bind(written)
	if err != nil {
		return nil, err
	}

	// A name in backquotes or in brackets is that column itself.
	if f.Tree.Kind == expression.Variable {
		return f.sources[0], nil
	}
	if t.computed == nil {
		t.computed = map[string]*Column{}
	}
	t.computed[written] = t.newComputed(written, f)
	return t.computed[written], nil
}

func (t *Table) newComputed(name string, f *formula) *Column {
	return &Column{
		Name:      name,
		table:     t,
		formula:   f,
		style:     func() style { return style{} },
		hasBlanks: func() bool { return false },
	}
}

// isName tells the parser the names of columns. A column that is named by a number needs backquotes, so that
// year == 2019 means the same in a table with a column for each year.
func (t *Table) isName(name string) bool {
	_, isNumber := parsePlain(name)
	return !isNumber && t.Has(name)
}

// bind parses an expression and joins it to the table's columns.
func (t *Table) bind(written string) (*formula, error) {
	tree, err := expression.Parse(written, t.isName)
	if err != nil {
		return nil, err
	}
	f := new(formula)
	quantities := tree.Quantities()
	find := func(name string) (expression.Column, error) {
		c := t.Find(name)
		if c == nil {
			return nil, fmt.Errorf("there is no column %s; %s", text.Quote(name), t.advise(name))
		}
		f.sources = append(f.sources, c)
		if slices.Contains(quantities, name) {
			f.quantities = append(f.quantities, c)
		}
		return variable{c}, nil
	}
	f.Formula, err = expression.Bind(tree, find)
	if err != nil {
		return nil, err
	}

	// A number alone is more likely meant as a column's position, and a text alone as its name.
	if len(f.sources) == 0 {
		return nil, errors.New("it uses no column")
	}
	return f, nil
}

// variable is a column as an expression sees it.
type variable struct{ column *Column }

func (v variable) Name(row int) string  { return v.column.Key(row) }
func (v variable) Missing(row int) bool { return v.column.Missing(row) }

func (v variable) Number(row int) (float64, error) {
	c := v.column
	c.count()
	x, err := c.value(row)
	if err != nil {
		return math.NaN(), fmt.Errorf("in the column %s, %w", text.Quote(c.Name), err)
	}
	return x, nil
}

func (v variable) Expect(names []string) { v.column.NoteAbsent(names) }

// NoteAbsent warns of those among some names that no row of the column has.
func (c *Column) NoteAbsent(names []string) {
	absent := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	for row := range c.Rows() {
		if len(absent) == 0 {
			return
		}
		found := c.Key(row)
		absent = slices.DeleteFunc(absent, func(name string) bool { return name == found })
	}
	for _, name := range absent {
		c.table.warnings.NoteOnce(UnknownValue, text.Quote(name)+" in "+text.Quote(c.Name))
	}
}

// Sources returns the columns of the table that an expression mentions. For any other column it returns that
// column, and for nil none.
func (c *Column) Sources() []*Column {
	switch {
	case c == nil:
		return nil
	case c.formula != nil:
		return c.formula.sources
	}
	return []*Column{c}
}

// missing is false in a row where the expression is undefined, so that reading the row reports the fault.
func (f *formula) missing(row int) bool {
	if len(f.Categories) > 0 {
		level, err := f.Level(row)
		if level == "" {
			return err == nil
		}
	}
	if f.IsText() {
		name, err := f.Name(row)
		return err == nil && name == ""
	}
	x, err := f.Number(row)
	return err == nil && math.IsNaN(x)
}

// computeNumber works out the column's expression in a row, as a number.
func (c *Column) computeNumber(row int) (float64, error) {
	f := c.formula
	switch {
	case f.IsText():
		return 0, columnError(fmt.Sprintf("%s gives names, where numbers are needed; "+
			"among regressors, write category(…) around it", text.Quote(c.Name)))
	case f.inLevel != nil:
		if dummy := f.inLevel(row); dummy != 1 {
			return dummy, nil
		}
	case len(f.Categories) > 0:
		return 0, columnError(fmt.Sprintf("%s stands for a dummy for each value, where one column of numbers is needed; "+
			"for one dummy, write a comparison such as region == \"north\"", text.Quote(c.Name)))
	}
	return f.Number(row)
}

// computeName works out the column's expression in a row as a name, and records any fault.
func (c *Column) computeName(row int) (name string) {
	f := c.formula
	var err error
	switch {
	case len(f.Categories) == 0:
		name, err = f.Name(row)
	case c.IsBareCategory():
		name, err = f.Level(row)
	default:
		err = columnError(fmt.Sprintf("%s stands for several columns of numbers, where names are needed", text.Quote(c.Name)))
	}
	if err != nil {
		c.refuse(row, err)
	}
	return name
}
