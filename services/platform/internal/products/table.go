// Package products reads a request's product table into plain values, which nothing changes afterwards.
//
// [Read] returns the [Table]. A handler then checks the rest of its request against the table, and calls
// [Table.Conclude]. Vectors are stacked by side, as in package market.
package products

import (
	"maps"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/internal/market"
	"github.com/mergerlab/mergerlab/services/platform/internal/stacked"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// Purpose is what a method reads the table for, which decides the columns that it needs.
type Purpose int

const (
	// Observations are prices with quantities or shares, and perhaps costs.
	Observations Purpose = iota
	// Primitives are qualities and costs.
	Primitives
	// PricedQualities are prices and qualities, and perhaps costs. A table that is read for these may hold observations.
	PricedQualities
	// Estimation reads observations, and nests if there is a column of them. Firms are optional, and costs are ignored.
	Estimation
	// Calibration reads observations, and nests if there is a column of them.
	Calibration
	// SharesOnly reads observations that may have no prices and no outside option.
	SharesOnly
)

// Table is a product table, sorted into markets.
type Table struct {
	purpose Purpose
	// Holds is [Observations], [Primitives] or [PricedQualities].
	Holds Purpose
	// fitted says that the sides are those of an estimated or calibrated demand.
	fitted bool

	Sides   []*Side
	Markets []*Market
	// These number the names over all markets.
	MarketNames, Firms, Products *Names
	// Fringe marks the firms that stand for many small ones.
	Fringe map[int]bool
	// AgentBytes is the memory of the markets' agents, with random coefficients.
	AgentBytes float64

	// Source is the user's table, for the methods that read further columns. A column that it lacks is nil.
	Source                                  *tables.Table
	MarketColumn, ProductColumn, FirmColumn *tables.Column
}

// Market is one market's rows.
type Market struct {
	Name string
	// Rows, Product and Firm give each product's row of the user's table, and its numbers in the [Table].
	Rows, Product, Firm []int
	market.Sales
	Quality []float64
	// Cost maps elements to their known marginal costs.
	Cost map[int]float64

	// System is the market's demand, which follows from the sides' parameters and these settings.
	System   market.System
	Settings []systems.Setting

	// Fringe lists the products of the fringe, and Held maps their elements to the prices at which they stay.
	Fringe []int
	Held   map[int]float64
	// impliedCosts lists the elements of the fringe whose cost follows from the demand's parameters.
	impliedCosts []int
}

// Parameters returns those of each side.
func (t *Table) Parameters() []systems.Parameters {
	all := make([]systems.Parameters, len(t.Sides))
	for k, s := range t.Sides {
		all[k] = s.Parameters
	}
	return all
}

// MarketsAt returns the markets under other values of the sides' parameters, without reading the table again. It returns
// nil if demand then slopes up in some market. A parameter that was 0 when the table was read must stay 0, since its
// nests or draws were not read.
func (t *Table) MarketsAt(sides []systems.Parameters) []*Market {
	markets := make([]*Market, len(t.Markets))
	for k, original := range t.Markets {
		m := *original
		m.System = systems.New(sides, m.Settings)
		if choice, isChoice := m.System.(systems.Choice); isChoice && !choice.SlopesDown() {
			return nil
		}
		if len(m.impliedCosts) > 0 {
			m.Cost = maps.Clone(m.Cost)
			for _, i := range m.impliedCosts {
				markup, _ := m.fringeMarkup(i)
				m.Cost[i] = m.Price[i] - markup
			}
		}
		markets[k] = &m
	}
	return markets
}

// WithFirms returns the table with a longer list of firms, which may add entrants and investors to its own.
func (t *Table) WithFirms(firms *Names) *Table {
	wider := *t
	wider.Firms = firms
	return &wider
}

// FindSide returns the position of the side that a request's field names, or −1 for none. An unknown name is a fault.
func (t *Table) FindSide(field, name string, faults *fault.List) int {
	var choices []string
	for k, s := range t.Sides {
		if s.Name == strings.TrimSpace(name) {
			return k
		}
		choices = append(choices, s.Name)
	}
	if name != "" {
		faults.Add(field, "there is no side %s; %s", text.Quote(name), text.Suggest(name, choices))
	}
	return -1
}

// Element names element i of a market: its product and its side.
func (t *Table) Element(m *Market, i int) (product, side string) {
	return t.Products.Keys[m.Product[m.ProductOf(i)]], t.Sides[m.SideOf(i)].Name
}

// FirmName names the firm of element i of a market.
func (t *Table) FirmName(m *Market, i int) string { return t.Firms.Keys[m.FirmOf(i)] }

// Describe names element i of a market for a warning.
func (t *Table) Describe(m *Market, i int) string {
	product, side := t.Element(m, i)
	if len(t.Sides) == 2 {
		product += " (" + side + ")"
	}
	return m.Locate(product)
}

// Label names the market in a sentence.
func (m *Market) Label() string {
	if m.Name == "" {
		return "the market"
	}
	return "market " + text.Quote(m.Name)
}

// Locate names something in the market, for a warning.
func (m *Market) Locate(what string) string {
	if m.Name == "" {
		return what
	}
	return what + " in " + m.Name
}

// ElementOf returns the element of product j on a side.
func (m *Market) ElementOf(side, j int) int { return side*len(m.Rows) + j }

// ProductOf returns the position in the market of element i's product.
func (m *Market) ProductOf(i int) int { return i % len(m.Rows) }

// SideOf returns the side of element i.
func (m *Market) SideOf(i int) int { return i / len(m.Rows) }

// FirmOf returns the table's number for the firm of element i.
func (m *Market) FirmOf(i int) int { return m.Firm[m.ProductOf(i)] }

// OnSide returns one side's part of a stacked vector.
func (m *Market) OnSide(vector []float64, side int) []float64 {
	return stacked.OnSide(vector, len(m.Rows), side)
}

// HeldElements lists those of the fringe, in order.
func (m *Market) HeldElements() []int { return slices.Sorted(maps.Keys(m.Held)) }

// Observed returns the market as a conduct takes it, given its ownership and the elements whose price no firm chose.
func (m *Market) Observed(owners market.Ownership, fixed []int) market.Observed {
	return market.Observed{
		System:    m.System,
		Price:     m.Price,
		Share:     m.Share,
		Ownership: owners,
		Cost:      m.Cost,
		Fixed:     fixed,
	}
}

// Choice returns the demand of a market that was read without [Request.AnyDemand].
func (m *Market) Choice() systems.Choice { return m.System.(systems.Choice) }

// Primitives returns that demand at the table's qualities, and the costs with 0 for a missing one.
func (m *Market) Primitives() (demand.Model, []float64) {
	cost := make([]float64, len(m.Quality))
	for i, c := range m.Cost {
		cost[i] = c
	}
	return demand.Model{Sides: m.Choice(), Quality: m.Quality}, cost
}
