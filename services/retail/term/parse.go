package term

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/expression"
)

// Scope is the built-in variables that a function may use beside the covariates.
type Scope []Variable

// The scopes of the three functions.
var (
	Policy  = Scope{OwnStores, RivalStores, HasStores, LogOwnStores, LogRivalStores}
	Revenue = Scope{One, Stores, Rivals, Efficiency}
	Cost    = Scope{Stores, Rivals, Efficiency, Active, Entry, Exit, Opened, Closed, Shock}
)

// Parse reads a term, such as own_stores^2*population. A term is an expression of the language that all tables share,
// limited to products and whole powers of the variables.
func Parse(text string, scope Scope, covariates []string) (Term, error) {
	r := newReader(scope, covariates)
	tree, err := expression.Parse(text, func(name string) bool { return slices.Contains(r.names, name) })
	if err != nil {
		return Term{}, fmt.Errorf("in %.60q, %w; %s", text, err, r.advice())
	}
	factors, err := r.factors(tree)
	if err != nil {
		return Term{}, fmt.Errorf("in %.60q, %w", text, err)
	}
	if len(factors) > 1 && slices.Contains(factors, Shock) {
		return Term{}, fmt.Errorf("in %.60q, shock must stand alone", text)
	}
	return Of(factors...), nil
}

// reader holds the variables that a term may use, with their names.
type reader struct {
	variables []Variable
	names     []string
}

func newReader(scope Scope, covariates []string) reader {
	r := reader{variables: slices.Clone(scope)}
	for k := range covariates {
		r.variables = append(r.variables, Covariate(k))
	}
	for _, v := range r.variables {
		r.names = append(r.names, nameOf(v, covariates))
	}
	return r
}

// advice tells the user what a term may be.
func (r reader) advice() string {
	return "a term is a product such as a*b or a^2 of " + strings.Join(r.names, ", ")
}

// factors returns the variables of which a node is the product.
func (r reader) factors(n *expression.Node) ([]Variable, error) {
	if n.Kind == expression.Variable {
		k := slices.Index(r.names, n.Name)
		if k < 0 {
			return nil, errorAt(n, "%.60q is no variable here; %s", n.Name, r.advice())
		}
		return []Variable{r.variables[k]}, nil
	}
	if !n.Is(expression.Times) && !n.Is(expression.Power) {
		return nil, errorAt(n, "there is more than a product; list any other function of columns under covariates, and then %s", r.advice())
	}
	left, err := r.factors(n.Operands[0])
	if err != nil {
		return nil, err
	}

	// The right side is a further factor, or the number of times to take the left.
	var all []Variable
	right := n.Operands[1]
	switch {
	case n.Is(expression.Times):
		more, err := r.factors(right)
		if err != nil {
			return nil, err
		}
		all = slices.Concat(left, more)
	case isSmallWholeNumber(right):
		all = slices.Repeat(left, int(right.Value))
	}
	if len(all) == 0 || len(all) > maxFactors {
		return nil, errorAt(n, "powers must be whole numbers from 1 that add up to at most %d", maxFactors)
	}
	return all, nil
}

// isSmallWholeNumber reports whether a node is a number that could be a term's power.
func isSmallWholeNumber(n *expression.Node) bool {
	return n.Kind == expression.Number && n.Value == math.Trunc(n.Value) && n.Value <= maxFactors
}

func errorAt(n *expression.Node, format string, args ...any) error {
	return &expression.Error{Position: n.Position, Cause: fmt.Sprintf(format, args...)}
}
