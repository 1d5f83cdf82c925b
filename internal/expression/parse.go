package expression

import (
	"cmp"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/mergerlab/mergerlab/internal/text"
)

// These bound the work of reading an expression, and of working out one row. They allow for a list of a few
// hundred ids.
const (
	maxLength = 4000
	maxNodes  = 500
)

// spellings gives our name for an operator or a function that has several.
var spellings = map[string]string{"**": Power, "&&": and, "||": or, "!": not, "ln": "log", "levels": Category}

// Parse reads an expression. Its error is an [*Error].
//
// isName tells the names of the columns. Such a name needs no backquotes even if it holds spaces or signs, and it
// wins over any other reading of its characters. Parse accepts other names too, so that [Bind] can report them.
func Parse(source string, isName func(string) bool) (*Node, error) {
	if utf8.RuneCountInString(source) > maxLength {
		return nil, errorAt(maxLength+1, "the expression passes the limit of %d characters", maxLength)
	}
	masked := &masking{text: []rune(source), isName: isName, names: map[int]string{}}
	if err := masked.run(); err != nil {
		return nil, err
	}
	tree, err := parser.ParseWithConfig(string(masked.text), &conf.Config{DisableIfOperator: true})
	if err != nil {
		return nil, explain(err, masked)
	}
	c := &converter{names: masked.names}
	return c.convert(tree.Node)
}

// explain puts an error of the parser into our words.
func explain(err error, masked *masking) error {
	cause, located := errors.AsType[*file.Error](err)
	if !located {
		return errorAt(1, "%s", err)
	}
	if strings.Contains(cause.Message, "EOF") || strings.Contains(cause.Message, "end of expression") {
		return errorAt(len(masked.text)+1, "the expression ends too soon; a value or a closing bracket is missing")
	}
	from := max(0, min(cause.From, len(masked.text)))
	to := max(from, min(cause.To, len(masked.text)))
	if strings.HasPrefix(cause.Message, "unexpected token") {
		token := cmp.Or(masked.names[from], string(masked.text[from:to]))
		return errorAt(from+1, "%s is out of place", text.Quote(token))
	}
	return errorAt(from+1, "there is a fault: %.100s", text.Printable(cause.Message))
}

// converter turns the parser's tree into ours, and refuses whatever our language lacks.
type converter struct {
	// names holds the names that were hidden from the parser, by the index of their first character.
	names map[int]string
	nodes int
}

func (c *converter) convert(from ast.Node) (*Node, error) {
	at := from.Location().From + 1
	c.nodes++
	if c.nodes > maxNodes {
		return nil, errorAt(at, "the expression passes the limit of %d parts", maxNodes)
	}
	switch n := from.(type) {
	case *ast.IntegerNode:
		return &Node{Kind: Number, Value: float64(n.Value), Position: at}, nil
	case *ast.FloatNode:
		return &Node{Kind: Number, Value: n.Value, Position: at}, nil
	case *ast.BoolNode:
		return &Node{Kind: Number, Value: truth(n.Value), Position: at}, nil
	case *ast.StringNode:
		return &Node{Kind: Text, Name: text.ID(n.Value), Position: at}, nil
	case *ast.IdentifierNode:
		return &Node{Kind: Variable, Name: c.nameOf(n), Position: at}, nil
	case *ast.UnaryNode:
		return c.unary(n, at)
	case *ast.BinaryNode:
		return c.binary(n, at)
	case *ast.ConditionalNode:
		return c.operation(choose, n.Cond.Location().From+1, n.Cond, n.Exp1, n.Exp2)
	case *ast.BuiltinNode:
		return c.call(n.Name, at, n.Arguments)
	case *ast.CallNode:
		if callee, isName := n.Callee.(*ast.IdentifierNode); isName {
			return c.call(c.nameOf(callee), at, n.Arguments)
		}
	case *ast.ArrayNode:
		return nil, errorAt(at, "a list can only follow in; for a key of several columns, write key(a, b)")
	}
	return nil, errorAt(at, "this is no part of an expression over columns; "+
		"put a column's name between backquotes if it holds signs")
}

// nameOf returns an identifier as the user wrote it.
func (c *converter) nameOf(n *ast.IdentifierNode) string {
	if name, hidden := c.names[n.Location().From]; hidden {
		return name
	}
	return n.Value
}

func (c *converter) operation(name string, at int, operands ...ast.Node) (*Node, error) {
	n := &Node{Kind: Operation, Name: name, Position: at}
	for _, operand := range operands {
		converted, err := c.convert(operand)
		if err != nil {
			return nil, err
		}
		n.Operands = append(n.Operands, converted)
	}
	return n, nil
}

func (c *converter) unary(n *ast.UnaryNode, at int) (*Node, error) {
	switch n.Operator {
	case "+":
		return c.convert(n.Node)
	case "-":
		return c.operation(negate, at, n.Node)
	}
	return c.operation(not, at, n.Node)
}

func (c *converter) binary(n *ast.BinaryNode, at int) (*Node, error) {
	name := cmp.Or(spellings[n.Operator], n.Operator)
	operands := []ast.Node{n.Left, n.Right}
	if name == among {
		list, isList := n.Right.(*ast.ArrayNode)
		if !isList || len(list.Nodes) == 0 {
			return nil, errorAt(at, "in needs a list, as in year in [1998, 1999]")
		}
		operands = append(operands[:1], list.Nodes...)
	}
	converted, err := c.operation(name, at, operands...)
	if err != nil {
		return nil, err
	}
	_, isArithmetic := operators[name]
	if !isArithmetic && !converted.isCondition() {
		return nil, errorAt(at, "%s is no operator", text.Quote(n.Operator))
	}

	// The parser reads not a == b as (not a) == b, where Python, R and SQL read not (a == b).
	left := converted.Operands[0]
	if left.Is(not) && converted.isCondition() && name != and && name != or {
		return nil, errorAt(left.Position, "not needs brackets around a comparison, as in not (a == b)")
	}
	return converted, nil
}

func (c *converter) call(written string, at int, arguments []ast.Node) (*Node, error) {
	name := cmp.Or(spellings[written], written)
	takes, known := arities[name]
	if !known {
		return nil, errorAt(at, "there is no function %s; %s", text.Quote(written), text.Suggest(written, functionNames()))
	}
	if len(arguments) < takes.least || len(arguments) > takes.most {
		return nil, errorAt(at, "%s takes %s, and is given %d", written, takes, len(arguments))
	}
	return c.operation(name, at, arguments...)
}
