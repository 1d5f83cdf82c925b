package paneltable

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/retail/panel"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

const (
	// maxStores is the largest count of stores that a row may have.
	maxStores = 1e9
	// maxCovariates is also the limit of the field that lists the covariates.
	maxCovariates = 40
	// soleFirm names the firm of a panel that has no column for firms.
	soleFirm = "firm"
)

// columns holds the columns of a panel's table by their roles. A column that is not read is nil.
type columns struct {
	market, region, period, firm, stores, sales *tables.Column

	covariates []*tables.Column
	// covariateNames spells the covariates as the request does.
	covariateNames []string
}

func findColumns(faults *fault.List, table *tables.Table, r Request, needs Needs) columns {
	const required, ifPresent = true, false
	named := r.GetColumns()
	c := columns{
		market: table.Role("columns.market", named.GetMarket(), "market", required),
		period: table.Role("columns.period", named.GetPeriod(), "period", required),
		firm:   table.Role("columns.firm", named.GetFirm(), "firm", ifPresent),
	}
	if named.GetRegion() != "" {
		c.region = table.Role("columns.region", named.GetRegion(), "", required)
	}
	if needs >= Stores {
		c.stores = table.Role("columns.stores", named.GetStores(), "stores", required)
	}
	if needs >= StoresAndSales {
		c.sales = table.Role("columns.sales", named.GetSales(), "sales", ifPresent)
	}

	listed, names := c.findCovariates(faults, table, r.GetCovariates())
	if faults.Err() != nil {
		return c
	}

	// A category becomes a dummy for each value but the first, since every equation has a constant or cutoffs.
	c.covariates = tables.Expand(listed, nil, nil)
	if len(c.covariates) > maxCovariates {
		faults.Add("covariates", "with a dummy for each value of a category there are %d, and the limit is %d",
			len(c.covariates), maxCovariates)
	}
	c.covariateNames = tables.Spellings(c.covariates, listed, names)
	return c
}

// findCovariates returns the columns that a request lists as covariates, and their names without surrounding space.
func (c columns) findCovariates(faults *fault.List, table *tables.Table, asked []string) (listed []*tables.Column, names []string) {
	for k, written := range asked {
		field := fmt.Sprintf("covariates[%d]", k)
		name := strings.TrimSpace(written)
		if err := term.CheckCovariate(name); err != nil {
			faults.Add(field, "%s", err)
			continue
		}

		column := table.Role(field, name, "", true)
		switch {
		case column == nil:
			// The table has recorded the fault.
		case slices.Contains(listed, column):
			faults.Add(field, "the column %s is listed twice", text.Quote(column.Name))
		case c.isOutcome(column) || slices.ContainsFunc(column.Sources(), c.isOutcome):
			faults.Add(field, "the column %s is an outcome, so it cannot be a covariate; the last period's stores are in already",
				text.Quote(column.Name))
		}
		listed = append(listed, column)
		names = append(names, name)
	}
	return listed, names
}

func (c columns) isOutcome(column *tables.Column) bool {
	return column == c.stores || column == c.sales
}

// row reads the table's row k, given the index of its period. An empty cell becomes NaN.
func (c columns) row(k, periodIndex int) panel.Row {
	row := panel.Row{
		Market:     c.market.ID(k),
		Firm:       soleFirm,
		Period:     periodIndex,
		Sales:      math.NaN(),
		Covariates: make([]float64, len(c.covariates)),
	}
	if c.region != nil {
		row.Market = c.region.ID(k) + "/" + row.Market
	}
	if c.firm != nil {
		row.Firm = c.firm.ID(k)
	}
	if c.stores != nil {
		row.Stores = c.readStores(k)
	}
	if c.sales != nil {
		row.Sales = c.readSales(k)
	}
	for j, column := range c.covariates {
		row.Covariates[j], _ = column.OptionalNumber(k)
	}
	return row
}

func (c columns) readStores(k int) float64 {
	stores, _ := c.stores.OptionalNumber(k)
	switch {
	case stores < 0:
		c.stores.Reject(k, "the count %v is negative; give the stores at the period's end, not their change, "+
			"and leave a missing count empty", stores)
	case stores > math.Floor(stores) || stores > maxStores:
		c.stores.Reject(k, "%v is not a count; it must be a whole number up to %g", stores, maxStores)
	}
	return stores
}

func (c columns) readSales(k int) float64 {
	sales, _ := c.sales.OptionalNumber(k)
	if sales < 0 {
		c.sales.Reject(k, "sales of %v are negative; leave missing ones empty", sales)
	}
	return sales
}
