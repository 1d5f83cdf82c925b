// Package specification works out the parts of a retail model that follow from its panel: the terms of the policy's
// index, the grid of actions, the reference firm, and the terms that revenue and costs can have.
//
// Several functions take a panel's regimes, which are its parts before and after a merger, or else the whole panel.
package specification

import (
	"maps"
	"slices"

	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// indexVariables returns what a firm's policy depends on: its own stores, its rivals' if it has rivals, and the covariates.
func indexVariables(firms, covariates int) []term.Variable {
	variables := []term.Variable{term.OwnStores}
	if firms > 1 {
		variables = append(variables, term.RivalStores)
	}
	for k := range covariates {
		variables = append(variables, term.Covariate(k))
	}
	return variables
}

// LinearIndex returns the terms that every policy's index has, given the numbers of firms and covariates.
func LinearIndex(firms, covariates int) []term.Term {
	var terms []term.Term
	for _, v := range indexVariables(firms, covariates) {
		terms = append(terms, term.Of(v))
	}
	return terms
}

// Sieve returns the products of the linear index's variables up to a degree, except for the terms that the index has
// already. The variations describe the covariates, and a binary covariate is raised to no power.
func Sieve(firms int, variations []panel.Variation, degree int, index []term.Term) []term.Term {
	binary := map[term.Variable]bool{}
	for k, variation := range variations {
		binary[term.Covariate(k)] = variation.Binary
	}
	variables := indexVariables(firms, len(variations))
	products := term.Products(variables, degree, func(v term.Variable) bool { return binary[v] })
	return slices.DeleteFunc(products, func(t term.Term) bool { return slices.Contains(index, t) })
}

// ObservedChanges returns the distinct changes in stores in some regimes, in rising order.
func ObservedChanges(regimes []*panel.Panel) []int {
	occurs := map[int]bool{}
	for _, regime := range regimes {
		for o := range regime.Observations() {
			occurs[int(o.Change())] = true
		}
	}
	return slices.Sorted(maps.Keys(occurs))
}

// ReferenceFirms returns the firms whose effect can set the level of efficiency. Such a firm is observed in every
// regime, and is the same firm in all of them, so it takes no part in the merger. The merger may be nil.
func ReferenceFirms(regimes []*panel.Panel, merger *model.Merger) []string {
	candidates := slices.Clone(regimes[0].Firms)
	if merger != nil {
		candidates = slices.DeleteFunc(candidates, func(name string) bool { return slices.Contains(merger.Firms, name) })
	}
	for _, regime := range regimes {
		observed := map[string]bool{}
		for o := range regime.Observations() {
			observed[regime.Firms[o.Firm]] = true
		}
		candidates = slices.DeleteFunc(candidates, func(name string) bool { return !observed[name] })
	}
	return candidates
}

// OtherCovariates returns the positions of the covariates that are not cost shifters. By default these move revenue.
func OtherCovariates(covariates int, shifters []int) []int {
	var others []int
	for k := range covariates {
		if !slices.Contains(shifters, k) {
			others = append(others, k)
		}
	}
	return others
}

// PossibleTerms returns the terms of a payoff that can differ from 0. A firm that is alone in its panel has no rivals.
func PossibleTerms(terms []term.Term, firms int) []term.Term {
	if firms != 1 {
		return terms
	}
	return slices.DeleteFunc(slices.Clone(terms), func(t term.Term) bool { return t.Has(term.Rivals) })
}

// NeedsEfficiency reports whether any of some terms depends on the latent efficiency Z.
func NeedsEfficiency(terms []term.Term) bool {
	return slices.ContainsFunc(terms, func(t term.Term) bool { return t.Has(term.Efficiency) })
}
