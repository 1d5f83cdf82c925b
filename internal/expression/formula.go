package expression

import (
	"math"
	"slices"
	"strconv"
	"strings"
)

// Column is what a variable stands for.
type Column interface {
	// Number returns a cell as a number, or NaN if the cell is missing.
	Number(row int) (float64, error)
	// Name returns a cell as a name, or "" if the cell is empty.
	Name(row int) string
	// Missing reports whether a cell stands for a missing value.
	Missing(row int) bool
	// Expect says that the column is compared with some names, so that it can warn of those that it lacks.
	Expect(names []string)
}

// numbers and names work out a row of one node. NaN and "" are their missing values.
type (
	numbers func(row int) (float64, error)
	names   func(row int) (string, error)
)

// Formula is an expression that is joined to its columns. Several goroutines may use it at once.
type Formula struct {
	// Tree is the expression.
	Tree *Node
	// Categories holds the argument of each category(x) that multiplies the expression.
	Categories []*Formula

	// number is nil if the expression is a name, and name is nil if it is a number. A bare column is both.
	number numbers
	name   names
}

// binder joins the nodes of one expression to their columns.
type binder struct {
	columns map[string]Column
	// factors holds the calls of category that multiply the whole expression.
	factors []*Node
}

// Bind joins an expression to the columns that find returns. For a name that it lacks, find returns the
// cause as an error. The error of Bind is an [*Error].
func Bind(tree *Node, find func(name string) (Column, error)) (*Formula, error) {
	b := &binder{columns: map[string]Column{}, factors: categoriesOf(tree)}
	for n := range tree.All() {
		if n.Kind != Variable || b.columns[n.Name] != nil {
			continue
		}
		column, err := find(n.Name)
		if err != nil {
			return nil, errorAt(n.Position, "%s", err)
		}
		b.columns[n.Name] = column
	}
	f, err := b.formula(tree)
	if err != nil {
		return nil, err
	}
	for _, factor := range b.factors {
		levels, err := b.formula(factor.Operands[0])
		if err != nil {
			return nil, err
		}
		f.Categories = append(f.Categories, levels)
	}
	return f, nil
}

// categoriesOf returns the calls of category that are factors of a node.
func categoriesOf(n *Node) []*Node {
	switch {
	case n.Is(Category):
		return []*Node{n}
	case n.Is(Times):
		return slices.Concat(categoriesOf(n.Operands[0]), categoriesOf(n.Operands[1]))
	case n.Is(Over), n.Is(Power) && n.Operands[1].Kind == Number && n.Operands[1].Value > 0:
		return categoriesOf(n.Operands[0])
	}
	return nil
}

// formula binds a node as a number, as a name, or as both.
func (b *binder) formula(n *Node) (f *Formula, err error) {
	f = &Formula{Tree: n}
	if !isText(n) {
		f.number, err = b.numbers(n)
		if err != nil {
			return nil, err
		}
	}
	if isText(n) || isCell(n) {
		f.name, err = b.names(n)
		if err != nil {
			return nil, err
		}
	}
	return f, nil
}

// isText reports whether a node's value can only be a name.
func isText(n *Node) bool {
	if n.Is(choose) {
		return isText(n.Operands[1]) || isText(n.Operands[2])
	}
	return n.Kind == Text || n.Is(Key)
}

// isCell reports whether a node's value is a cell as it stands, which may be read as a number or as a name.
func isCell(n *Node) bool {
	if n.Is(choose) {
		return isCell(n.Operands[1]) || isCell(n.Operands[2])
	}
	return n.Kind == Variable
}

// IsText reports whether the formula's values are names, as those of key(a, b) are.
func (f *Formula) IsText() bool { return f.number == nil }

// Number returns the value in a row, or NaN if it is missing. Each category counts as 1. It is not for a
// formula that is text.
func (f *Formula) Number(row int) (float64, error) { return f.number(row) }

// Name returns the value in a row as a name, or "" if it is missing.
func (f *Formula) Name(row int) (string, error) {
	if f.name != nil {
		return f.name(row)
	}
	return written(f.number)(row)
}

// Level returns the values of the categories in a row, with commas between them, or "" if any is missing.
func (f *Formula) Level(row int) (string, error) {
	parts := make([]string, len(f.Categories))
	for k, category := range f.Categories {
		part, err := category.Name(row)
		if err != nil || part == "" {
			return "", err
		}
		parts[k] = part
	}
	return strings.Join(parts, ", "), nil
}

// Holds reports whether the formula is true in a row, and whether that is known. It is not known if a value
// that decides it is missing.
func (f *Formula) Holds(row int) (holds, known bool, err error) {
	x, err := asCondition(f.number)(row)
	return x == 1, !math.IsNaN(x), err
}

// names returns what gives a node's value as a name.
func (b *binder) names(n *Node) (names, error) {
	switch {
	case n.Kind == Text:
		return func(int) (string, error) { return n.Name, nil }, nil
	case n.Kind == Variable:
		column := b.columns[n.Name]
		return func(row int) (string, error) { return column.Name(row), nil }, nil
	case n.Is(Key):
		return b.key(n)
	case n.Is(choose):
		return branch(b, n, b.names, "")
	}
	value, err := b.numbers(n)
	if err != nil {
		return nil, err
	}
	return written(value), nil
}

// written gives numbers as names.
func written(value numbers) names {
	return func(row int) (string, error) {
		x, err := value(row)
		if err != nil || math.IsNaN(x) {
			return "", err
		}
		if x == 0 {
			return "0", nil // A negative zero is the same name.
		}
		return strconv.FormatFloat(x, 'f', -1, 64), nil
	}
}

// keySeparator stands between the parts of a key, as in Germany/1998.
const keySeparator = '/'

// key binds key(a, b, …), which is missing if any of its parts is.
func (b *binder) key(n *Node) (names, error) {
	const usualLength = 64 // A key that fits is joined without an allocation.
	parts, err := each(n.Operands, b.names)
	if err != nil {
		return nil, err
	}
	return func(row int) (string, error) {
		joined := make([]byte, 0, usualLength)
		for k, part := range parts {
			name, err := part(row)
			if err != nil || name == "" {
				return "", err
			}
			switch {
			case k == len(parts)-1:
				joined = append(joined, name...)
			case name[0] == '"' || strings.ContainsRune(name, keySeparator):
				// Without the quotes, the parts a/b and c would give the same key as a and b/c.
				joined = strconv.AppendQuote(joined, name)
				joined = append(joined, keySeparator)
			default:
				joined = append(joined, name...)
				joined = append(joined, keySeparator)
			}
		}
		return string(joined), nil
	}, nil
}

// each binds a list of nodes.
func each[T any](nodes []*Node, bind func(*Node) (T, error)) ([]T, error) {
	bound := make([]T, len(nodes))
	for k, n := range nodes {
		var err error
		bound[k], err = bind(n)
		if err != nil {
			return nil, err
		}
	}
	return bound, nil
}

// branch binds if(condition, a, b), which works out only the branch that it takes.
func branch[T any, F ~func(int) (T, error)](b *binder, n *Node, bind func(*Node) (F, error), missing T) (F, error) {
	condition, err := b.condition(n.Operands[0])
	if err != nil {
		return nil, err
	}
	branches, err := each(n.Operands[1:], bind)
	if err != nil {
		return nil, err
	}
	return func(row int) (T, error) {
		holds, err := condition(row)
		switch {
		case err != nil || math.IsNaN(holds):
			return missing, err
		case holds == 1:
			return branches[0](row)
		}
		return branches[1](row)
	}, nil
}
