package expression

import (
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/text"
)

// numbers returns what gives a node's value as a number.
func (b *binder) numbers(n *Node) (numbers, error) {
	switch {
	case n.Kind == Number:
		return constant(n.Value), nil
	case n.Kind == Variable:
		return b.columns[n.Name].Number, nil
	case n.Kind == Text:
		return nil, errorAt(n.Position, "the text %s stands where a number is needed; to name a column, use backquotes", text.Quote(n.Name))
	case n.Is(Key):
		return nil, errorAt(n.Position, "a key is a name, and stands where a number is needed")
	case n.Is(Category) && slices.Contains(b.factors, n):
		return constant(1), nil
	case n.Is(Category):
		return nil, errorAt(n.Position, "a category can only stand alone, or multiply the rest, as in category(region) * size")
	case n.Is(choose):
		return branch(b, n, b.numbers, math.NaN())
	case n.isCondition():
		return b.test(n)
	}
	operands, err := each(n.Operands, b.numbers)
	switch {
	case err != nil:
		return nil, err
	case n.Is(negate):
		return combine(n, "-", constant(0), operands[0]), nil
	case len(operands) == 1:
		return apply(n, operands[0]), nil
	case n.Is(Times) && guards(n.Operands[0]):
		return guarded(n, operands[0], operands[1]), nil
	}

	// An operator has two operands, and min and max combine any number in turn.
	value := operands[0]
	for _, next := range operands[1:] {
		value = combine(n, n.Name, value, next)
	}
	return value, nil
}

func constant(x float64) numbers { return func(int) (float64, error) { return x, nil } }

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// undefined is the error for a step of a node whose result is no finite number.
func (n *Node) undefined(step string) (float64, error) {
	const named = 4
	var columns []string
	for _, name := range n.Variables() {
		columns = append(columns, text.Quote(name))
	}
	if columns != nil {
		step += ", from " + text.List(columns, len(columns), named) + ","
	}
	return math.NaN(), fmt.Errorf("%s has no finite value", step)
}

// apply binds a function of one number.
func apply(n *Node, argument numbers) numbers {
	function := functions[n.Name]
	return func(row int) (float64, error) {
		x, err := argument(row)
		if err != nil || math.IsNaN(x) {
			return math.NaN(), err
		}
		y := function(x)
		if !isFinite(y) {
			return n.undefined(fmt.Sprintf("%s(%g)", n.Name, x))
		}
		return y, nil
	}
}

// combine binds an operator on two numbers.
func combine(n *Node, name string, left, right numbers) numbers {
	operator := operators[name]
	return func(row int) (float64, error) {
		a, b, err := both(left, right, row)
		if err != nil || math.IsNaN(a) || math.IsNaN(b) {
			return math.NaN(), err
		}
		y := operator(a, b)
		if !isFinite(y) {
			return n.undefined(fmt.Sprintf("%g %s %g", a, name, b))
		}
		return y, nil
	}
}

// both works out two operands in a row.
func both[T any, F ~func(int) (T, error)](left, right F, row int) (a, b T, err error) {
	a, err = left(row)
	if err != nil {
		return a, b, err
	}
	b, err = right(row)
	return a, b, err
}

// guards reports whether a node is a condition, or a product with one among its factors.
func guards(n *Node) bool {
	return n.isCondition() || n.Is(Times) && slices.ContainsFunc(n.Operands, guards)
}

// guarded binds a product that is 0 wherever its left side is, whatever its right side holds there. So a dummy
// may multiply a column that has values only where the dummy is 1.
func guarded(n *Node, left, right numbers) numbers {
	return func(row int) (float64, error) {
		a, err := left(row)
		if err != nil || a == 0 {
			return a, err
		}
		b, err := right(row)
		if math.IsInf(a*b, 0) {
			return n.undefined(fmt.Sprintf("%g * %g", a, b))
		}
		return a * b, err
	}
}
