package inference

import (
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// Regressor returns one coefficient of a regression, with its clustered standard error. If there is only one
// cluster, the standard error is the conventional one.
func Regressor(name, firm string, fit regression.Fit, k int) Parameter {
	c := fit.Coefficients[k]
	p := New(name, firm, c.Value)
	if fit.Clusters == 1 {
		p.StandardError = c.StandardError
		p.Freedom = fit.Freedom
	} else {
		p.StandardError = c.ClusteredError
		p.Freedom = fit.Clusters - 1
	}
	return p
}

// Regressors returns all coefficients of a regression. Those in a collinear relation are not identified.
func Regressors(names []string, firm string, fit regression.Fit) []Parameter {
	var list []Parameter
	for k, c := range fit.Coefficients {
		p := Regressor(names[k], firm, fit, k)
		switch {
		case c.CollinearWith != nil:
			p = p.As(NotIdentified, Collinear(names, c.CollinearWith))
		case c.Omitted:
			p = p.As(NotIdentified, "it does not vary, or the fixed effects absorb it")
		}
		list = append(list, p)
	}
	return list
}

// Collinear gives the reason for a parameter whose regressor is collinear with those at some positions.
func Collinear(names []string, positions []int) string {
	var others []string
	for _, k := range positions {
		others = append(others, names[k])
	}
	return "collinear with " + strings.Join(slices.Compact(others), " and ")
}
