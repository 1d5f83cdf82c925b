package tables

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
)

// Find returns the column with a name, or nil. Case, and what parts its words, matter only
// between columns that differ in nothing else. In a table of PyBLP's or the FCC's, a role also finds the
// column under its name there.
func (t *Table) Find(name string) *Column {
	name = text.ID(name)
	for _, name := range slices.Concat([]string{name}, t.synonyms(name)) {
		found := t.named(name)
		if len(found) > 1 {
			t.faults.Add(t.field, "%d columns are named %s; rename all but one", len(found), text.Quote(name))
		}
		if len(found) > 0 {
			return found[0].use()
		}
	}
	t.noteNearly(name)
	return nil
}

// Has reports whether a column has a name, as [Table.Find] would match it, but leaves the column unused.
func (t *Table) Has(name string) bool { return len(t.named(text.ID(name))) > 0 }

// Glance returns the column of the first of some roles that has one, or nil. Unlike [Table.Find], it leaves the
// column unused, and records no fault and no warning.
func (t *Table) Glance(roles ...string) *Column {
	for _, role := range roles {
		for _, name := range slices.Concat([]string{role}, t.synonyms(role)) {
			if found := t.named(text.ID(name)); len(found) > 0 {
				return found[0]
			}
		}
	}
	return nil
}

// Suppose returns the column or the expression that a request names, or if it names none, the column of the first of
// some roles that has one. It is for a [Layout], and so returns nil without a fault.
func (t *Table) Suppose(named string, roles ...string) *Column {
	if named != "" {
		return t.Lookup(named)
	}
	return t.Glance(roles...)
}

// looseMinus matches a hyphen that does not join two words, which makes it a minus sign: -price, or price - cost.
var looseMinus = regexp.MustCompile(`^-|-$|\s-|-\s`)

// named returns the columns that fit a name best: exactly, or else but for case, or else by its words.
func (t *Table) named(name string) []*Column {
	if t.byWords == nil {
		t.byWords = map[string][]*Column{}
		for _, c := range t.columns {
			words := text.Words(c.Name)
			t.byWords[words] = append(t.byWords[words], c)
		}
	}
	alike := t.byWords[text.Words(name)]
	if len(alike) == 0 {
		return nil
	}
	for _, matches := range []func(*Column) bool{
		func(c *Column) bool { return c.Name == name },
		func(c *Column) bool { return strings.EqualFold(c.Name, name) },
		func(c *Column) bool { return !looseMinus.MatchString(name) || looseMinus.MatchString(c.Name) },
	} {
		found := slices.DeleteFunc(slices.Clone(alike), func(c *Column) bool { return !matches(c) })
		if len(found) > 0 {
			return found
		}
	}
	return nil
}

// Lookup is like [Table.Find], except that the name may be an expression. It returns nil for an expression that
// is at fault, or that needs a column which the table lacks.
func (t *Table) Lookup(written string) *Column {
	c, _ := t.resolve(written)
	return c
}

// resolve returns the column with a name, or else the values of the name as an expression.
func (t *Table) resolve(written string) (*Column, error) {
	if t.Glance(written) != nil {
		return t.Find(written), nil
	}
	return t.compute(strings.TrimSpace(written))
}

// Match returns the columns whose names fit a pattern, in which * stands for any text.
func (t *Table) Match(pattern string) (found []*Column) {
	parts := strings.Split(strings.TrimSpace(pattern), "*")
	for k := range parts {
		parts[k] = regexp.QuoteMeta(parts[k])
	}
	fits, err := regexp.Compile("(?is)^" + strings.Join(parts, ".*") + "$")
	if err != nil {
		return nil
	}
	for _, c := range t.columns {
		if fits.MatchString(c.Name) {
			found = append(found, c.use())
		}
	}
	return found
}

// Columns returns all of the table's columns, and leaves them unused.
func (t *Table) Columns() []*Column { return t.columns }

// Role returns the column or the expression that the request's field names, or else the column with the role's
// own name. A column that is named, or required, and is not there is a fault.
func (t *Table) Role(field, named, role string, required bool) *Column {
	if named == "" {
		c := t.Find(role)
		if c == nil && required {
			t.Missing(field, role)
		}
		return c
	}
	c, err := t.resolve(named)
	if err != nil {
		t.Unreadable(field, named, err)
	}
	return c
}

// Mapped is [Table.Role] for a role that the request's block of columns may name.
func (t *Table) Mapped(named, role string, required bool) *Column {
	return t.Role("columns."+role, named, role, required)
}

// signs are the characters that make a text more likely an expression than a misspelt name.
const signs = "+-*/%^()[]<>=!&|?`\"'"

// Unreadable records that what a request's field holds is no column, and why it is no expression either.
func (t *Table) Unreadable(field, written string, cause error) {
	if !strings.ContainsAny(written, signs) {
		t.Missing(field, written)
		return
	}
	nearest := ""
	if advice := t.advise(written); strings.HasSuffix(advice, "?") {
		nearest = " (" + advice + ")"
	}
	hint := ""
	if strings.Count(written, "(") > strings.Count(written, ")") {
		hint = ". Between YAML's brackets or braces, an expression with a comma needs quotes"
	}
	t.faults.Add(field, "the table %s has no column %s%s, and as an expression it cannot be read: %s%s",
		t.field, text.Quote(written), nearest, cause, hint)
}

// Missing records that the column which a request's field stands for is not there.
func (t *Table) Missing(field, name string) {
	t.faults.Add(field, "the table %s has no column %s; %s", t.field, text.Quote(name), t.advise(name))
}

// advise says what to do about a name that no column has.
func (t *Table) advise(name string) string {
	for _, r := range t.opening {
		if slices.ContainsFunc(r.cells, func(cell string) bool { return text.Alike(strings.TrimSpace(cell), name) }) {
			return fmt.Sprintf("line %d has that name, so if it is the header, set %s.header_row to %[1]d", r.line, t.field)
		}
	}
	if t.lacksHeader() {
		return fmt.Sprintf("the file seems to have no header, since %s holds values like those below it (%s), "+
			"so add a first line that names the columns", t.line(t.header.line), text.Quote(t.header.String()))
	}
	names := make([]string, len(t.columns))
	for k, c := range t.columns {
		names[k] = c.Name
	}
	return text.Suggest(name, names)
}

// yearLike matches the numbers that may well name a column.
var yearLike = regexp.MustCompile(`^(19|20)[0-9]{2}$`)

// lacksHeader reports whether the names of the columns look like a row of data: a number stands above every
// column of numbers, and these numbers are not all years.
func (t *Table) lacksHeader() bool {
	hasValue := false
	for _, c := range t.columns {
		_, isNumber := skim(c.Name)
		_, hasNumber := skim(c.cell(0))
		if hasNumber && !isNumber && !isMissing(c.Name) {
			return false
		}
		hasValue = hasValue || isNumber && !yearLike.MatchString(c.Name)
	}
	return hasValue && t.header.cells != nil
}
