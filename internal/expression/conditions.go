package expression

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/text"
)

// test binds a node whose value is true or false.
func (b *binder) test(n *Node) (numbers, error) {
	switch n.Name {
	case and:
		return b.join(n, 0)
	case or:
		return b.join(n, 1)
	case not:
		operand, err := b.condition(n.Operands[0])
		if err != nil {
			return nil, err
		}
		return opposite(operand), nil
	case equal, among:
		return b.equality(n.Operands[0], n.Operands[1:])
	case unequal:
		same, err := b.equality(n.Operands[0], n.Operands[1:])
		if err != nil {
			return nil, err
		}
		return opposite(same), nil
	case isMissing:
		return b.absence(n.Operands[0])
	}
	if search, isSearch := searches[n.Name]; isSearch {
		return b.search(n, search)
	}
	if slices.ContainsFunc(n.Operands, isText) {
		return b.orderOfDates(n)
	}
	return b.orderOfNumbers(n)
}

// condition binds a node that must be true or false, such as a comparison or a dummy.
func (b *binder) condition(n *Node) (numbers, error) {
	value, err := b.numbers(n)
	if err != nil {
		return nil, err
	}
	return asCondition(value), nil
}

// asCondition refuses a row whose value is neither true, false nor missing.
func asCondition(value numbers) numbers {
	return func(row int) (float64, error) {
		x, err := value(row)
		if err == nil && x != 0 && x != 1 && !math.IsNaN(x) {
			return math.NaN(), fmt.Errorf("%g stands where true or false is needed; compare it with something", x)
		}
		return x, err
	}
}

func opposite(condition numbers) numbers {
	return func(row int) (float64, error) {
		x, err := condition(row)
		return 1 - x, err
	}
}

// join binds "and" or "or". One side with the deciding value settles the row, even if the other is missing
// or undefined there.
func (b *binder) join(n *Node, deciding float64) (numbers, error) {
	sides, err := each(n.Operands, b.condition)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		left, leftErr := sides[0](row)
		if leftErr == nil && left == deciding {
			return deciding, nil
		}
		right, rightErr := sides[1](row)
		if rightErr == nil && right == deciding {
			return deciding, nil
		}
		err := cmp.Or(leftErr, rightErr)
		if err != nil || math.IsNaN(left) {
			return math.NaN(), err
		}
		return right, nil
	}, nil
}

// equality binds the test of whether a node equals any of some others.
func (b *binder) equality(subject *Node, others []*Node) (numbers, error) {
	// "north" == region is the same test as region == "north".
	if subject.Kind == Text && len(others) == 1 {
		subject, others = others[0], []*Node{subject}
	}
	var expected []string
	for _, other := range others {
		if other.Kind == Text {
			expected = append(expected, other.Name)
		}
	}
	if subject.Kind == Variable && len(expected) > 0 {
		b.columns[subject.Name].Expect(expected)
	}

	// A list of constants is the usual case, and needs the subject only once in each row.
	if len(expected) == len(others) {
		return b.amongNames(subject, expected)
	}
	if values := constantsOf(others); values != nil && !isText(subject) {
		return b.amongNumbers(subject, values)
	}
	return b.amongNodes(subject, others)
}

func (b *binder) amongNames(subject *Node, expected []string) (numbers, error) {
	name, err := b.names(subject)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		found, err := name(row)
		return truth(slices.Contains(expected, found)), err
	}, nil
}

func (b *binder) amongNumbers(subject *Node, values []float64) (numbers, error) {
	number, err := b.numbers(subject)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		x, err := number(row)
		if err != nil || math.IsNaN(x) {
			return math.NaN(), err
		}
		return truth(slices.Contains(values, x)), nil
	}, nil
}

func (b *binder) amongNodes(subject *Node, others []*Node) (numbers, error) {
	tests, err := each(others, func(other *Node) (numbers, error) { return b.sameness(subject, other) })
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		result := 0.0
		for _, test := range tests {
			same, err := test(row)
			if err != nil || same == 1 {
				return same, err
			}
			result += same // It becomes NaN if any test is undecided.
		}
		return result, nil
	}, nil
}

// constantsOf returns the values of some nodes if all are numbers, and otherwise nil.
func constantsOf(nodes []*Node) (values []float64) {
	for _, n := range nodes {
		if n.Kind != Number {
			return nil
		}
		values = append(values, n.Value)
	}
	return values
}

// sameness compares two nodes as names if either is text, and otherwise as numbers. Two cells that are not both
// numbers are compared as names too.
func (b *binder) sameness(left, right *Node) (numbers, error) {
	pair := []*Node{left, right}
	name, err := each(pair, b.names)
	if err != nil {
		return nil, err
	}
	asNames := func(row int) (float64, error) {
		x, y, err := both(name[0], name[1], row)
		return truth(x == y), err
	}
	if isText(left) || isText(right) {
		return asNames, nil
	}
	number, err := each(pair, b.numbers)
	if err != nil {
		return nil, err
	}
	areCells := left.Kind == Variable && right.Kind == Variable
	return func(row int) (float64, error) {
		x, y, err := both(number[0], number[1], row)
		switch {
		case err != nil && areCells:
			return asNames(row)
		case err != nil || math.IsNaN(x) || math.IsNaN(y):
			return math.NaN(), err
		}
		return truth(x == y), nil
	}, nil
}

// absence binds missing(x).
func (b *binder) absence(n *Node) (numbers, error) {
	if n.Kind == Variable {
		column := b.columns[n.Name]
		return func(row int) (float64, error) { return truth(column.Missing(row)), nil }, nil
	}
	name, err := b.names(n)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		found, err := name(row)
		return truth(found == ""), err
	}, nil
}

// search binds contains, startsWith or endsWith.
func (b *binder) search(n *Node, finds func(whole, part string) bool) (numbers, error) {
	sides, err := each(n.Operands, b.names)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		whole, part, err := both(sides[0], sides[1], row)
		return truth(finds(whole, part)), err
	}, nil
}

// orderOfNumbers binds <, <=, > or >= between two numbers.
func (b *binder) orderOfNumbers(n *Node) (numbers, error) {
	holds := orderings[n.Name]
	sides, err := each(n.Operands, b.numbers)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		x, y, err := both(sides[0], sides[1], row)
		if err != nil || math.IsNaN(x) || math.IsNaN(y) {
			return math.NaN(), err
		}
		return truth(holds(cmp.Compare(x, y))), nil
	}, nil
}

// yearFirst matches the periods whose order in time is their order as text, such as 2019-01-31, 2019Q1 or FY2019.
var yearFirst = regexp.MustCompile(`^(?i:FY ?)?[0-9]{4}($|[^0-9 ]| [A-Za-z][0-9])`)

// orderOfDates binds a comparison with a text. The order of other texts would mislead: "Jan-19" comes after
// "Feb-19", and "900" after "1000".
func (b *binder) orderOfDates(n *Node) (numbers, error) {
	for _, side := range n.Operands {
		if isText(side) && !yearFirst.MatchString(side.Name) {
			return nil, errorAt(side.Position, "text has an order only if it is a period with its year first, "+
				"such as \"2019-01-31\" or \"2019Q1\"")
		}
	}
	holds := orderings[n.Name]
	sides, err := each(n.Operands, b.names)
	if err != nil {
		return nil, err
	}
	return func(row int) (float64, error) {
		x, y, err := both(sides[0], sides[1], row)
		if err != nil || x == "" || y == "" {
			return math.NaN(), err
		}
		x, y = strings.ToUpper(x), strings.ToUpper(y)
		if !sameForm(x, y) {
			return math.NaN(), fmt.Errorf("%s and %s are not written alike, so they have no order", text.Quote(x), text.Quote(y))
		}
		return truth(holds(strings.Compare(x, y))), nil
	}, nil
}

// sameForm reports whether two texts differ in nothing but their digits.
func sameForm(a, b string) bool {
	if len(a) != len(b) {
		return false
	}
	isDigit := func(c byte) bool { return '0' <= c && c <= '9' }
	for k := range len(a) {
		if a[k] != b[k] && (!isDigit(a[k]) || !isDigit(b[k])) {
			return false
		}
	}
	return true
}
