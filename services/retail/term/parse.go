package term

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Scope is the built-in variables that a function may use beside the covariates.
type Scope []Variable

// The scopes of the three functions.
var (
	Policy  = Scope{OwnStores, RivalStores, HasStores, LogOwnStores, LogRivalStores}
	Revenue = Scope{One, Stores, Rivals, Efficiency}
	Cost    = Scope{Stores, Rivals, Efficiency, Active, Entry, Exit, Opened, Closed, Shock}
)

// Parse reads a term, such as own_stores^2*population.
func Parse(text string, scope Scope, covariates []string) (Term, error) {
	variables := slices.Clone(scope)
	for k := range covariates {
		variables = append(variables, Covariate(k))
	}
	var known []string
	for _, v := range variables {
		known = append(known, nameOf(v, covariates))
	}
	var factors []Variable
	for factor := range strings.SplitSeq(text, "*") {
		name, exponent, raised := strings.Cut(factor, "^")
		power, err := 1, error(nil)
		if raised {
			power, err = strconv.Atoi(strings.TrimSpace(exponent))
		}
		k := slices.Index(known, strings.TrimSpace(name))
		switch {
		case k < 0:
			return Term{}, fmt.Errorf("%.60q is no variable here; a term is a product such as a*b or a^2 of %s", strings.TrimSpace(name), strings.Join(known, ", "))
		case err != nil || power < 1 || power > maxFactors-len(factors):
			return Term{}, fmt.Errorf("in %.60q, powers must be whole numbers from 1 that add up to at most %d", text, maxFactors)
		}
		factors = append(factors, slices.Repeat(variables[k:k+1], power)...)
	}
	if len(factors) > 1 && slices.Contains(factors, Shock) {
		return Term{}, fmt.Errorf("in %.60q, shock must stand alone", text)
	}
	return Of(factors...), nil
}

// Products returns each product of two up to degree of the variables, lowest degrees first. It takes
// no power of a variable that is binary, since that would add nothing. The degree is at most 4.
func Products(variables []Variable, degree int, binary func(Variable) bool) []Term {
	var (
		terms  []Term
		extend func(factors []Variable, from, size int)
	)
	extend = func(factors []Variable, from, size int) {
		if len(factors) == size {
			terms = append(terms, Of(factors...))
			return
		}
		for k := from; k < len(variables); k++ {
			if v := variables[k]; !slices.Contains(factors, v) || !binary(v) {
				extend(append(factors, v), k, size)
			}
		}
	}
	for size := 2; size <= degree; size++ {
		extend(nil, 0, size)
	}
	return terms
}
