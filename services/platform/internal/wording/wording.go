// Package wording holds the phrases that the reports of the platform's methods share.
package wording

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
)

// These assumptions stand in several reports.
const (
	PricesAssumed = "Firms set their prices at the same time, each for the most profit over all its products and sides, " +
		"at constant marginal costs."
	CostsAssumed  = "Qualities, and any costs that were not given, are those at which the observed prices and sales are such an equilibrium."
	DemandAssumed = "Demand has the form and the parameters in the settings."
)

// Customers names those on a side, which may have only its default name.
func Customers(side string) string {
	switch side {
	case "":
		return "customers"
	case "side1":
		return "side 1's customers"
	case "side2":
		return "side 2's customers"
	}
	return side
}

// Product is a row about one product on one side.
type Product interface {
	GetMarket() string
	GetProduct() string
	GetSide() string
}

// Namer returns the function that names some rows' products, with their markets if there are several.
func Namer[Row Product](rows []Row) func(Product) string {
	severalMarkets := slices.ContainsFunc(rows, func(row Row) bool { return row.GetMarket() != rows[0].GetMarket() })
	if severalMarkets {
		return func(row Product) string { return story.Joined(row.GetProduct(), row.GetMarket()) }
	}
	return Product.GetProduct
}

// Ranges writes the range of a figure on each side, as "from 1 to 2 for readers", and marks each row on some charts. It
// passes over a row whose figure is absent, and returns "" if all are.
func Ranges[Row Product](rows []Row, figure func(Row) *float64, mark func(series, product string, row Row)) string {
	name := Namer(rows)
	present := story.Where(rows, func(row Row) bool { return figure(row) != nil })
	sides, bySide := story.Group(present, Row.GetSide)
	var ranges []string
	for _, side := range sides {
		var figures []float64
		for _, row := range bySide[side] {
			figures = append(figures, *figure(row))
			mark(Customers(side), name(row), row)
		}
		ranges = append(ranges, story.Between(figures, story.Number)+" for "+Customers(side))
	}
	return story.List(ranges)
}
