package panel

import (
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/appraisal"
	"github.com/mergerlab/mergerlab/services/auction/internal/terms"
)

// salesTable is the table of past sales with the columns through which a deal's faults are reported.
type salesTable struct {
	*tables.Table
	ids, prices *tables.Column
}

// ReadSales returns the sales in a table, each with its own part of its deal's price. A sale is major if its station has
// one of some affiliations.
func (p *Panel) ReadSales(message *commonv1.Table, majorAffiliations []string) ([]appraisal.Sale, error) {
	const field = "multiples.sales"
	table, err := p.in.ReadTable(field, message)
	if err != nil {
		return nil, err
	}
	ids := table.Mapped(p.columns.GetStation(), "station", true)
	yearColumn := table.Mapped(p.columns.GetYear(), "year", true)
	prices := table.Role(field, "", "price", true)
	deals := table.Find("deal")
	bases := table.Find("basis")
	var affiliation *terms.Variable
	if len(majorAffiliations) > 0 {
		affiliation = p.required(p.columns.GetAffiliation(), "affiliation")
	}
	if err := p.in.Faults.Err(); err != nil {
		return nil, err
	}
	p.noteUnused(table, "sales", []*tables.Column{ids, yearColumn, prices, deals, bases})
	// An entry of the list may itself be a list, such as ABC|CBS.
	majors := terms.SplitNames(strings.Join(majorAffiliations, "|"))
	if affiliation != nil {
		affiliation.Expect(p.in, majors)
	}

	years := period.ReadYears(p.in, yearColumn)
	sales := make([]appraisal.Sale, table.Rows())
	for place := range sales {
		k := key{id: ids.ID(place), year: years[place]}
		row, found := p.byKey[k]
		s := appraisal.Sale{
			Row:   row,
			Place: place,
			Deal:  deals.OptionalID(place),
			Basis: appraisal.Basis(strings.ToLower(bases.OptionalID(place))),
			Price: prices.Number(place),
		}
		switch {
		case !found:
			ids.Reject(place, "the table stations has no row for %s in %d", text.Quote(k.id), k.year)
		case s.Price <= 0:
			prices.Reject(place, "it is %g; leave out a sale without a positive price", s.Price)
		case s.Basis != "" && s.Basis != appraisal.CashFlow && s.Basis != appraisal.Stick:
			bases.Reject(place, "it is %s; it must be cash_flow, stick or empty", text.Quote(string(s.Basis)))
		case affiliation != nil:
			s.Major = slices.Contains(majors, affiliation.OptionalID(row))
		}
		sales[place] = s
	}
	if err := p.in.Faults.Err(); err != nil {
		return nil, err
	}
	return sales, p.splitDeals(salesTable{Table: table, ids: ids, prices: prices}, sales)
}

// splitDeals sorts the sales, and gives each its population and its part of its deal's price. It stops at the first deal
// that is at fault.
func (p *Panel) splitDeals(table salesTable, sales []appraisal.Sale) error {
	deals := appraisal.SortIntoDeals(p.Panel, sales)
	for n, deal := range deals {
		first := &deal[0]
		first.Population = p.Population(first.Row)
		// The sort puts a repeat of a sale by itself straight after that sale.
		if n+1 < len(deals) {
			if next := deals[n+1][0]; next.Deal == "" && next.Row == first.Row && next.Price == first.Price {
				table.ids.Reject(next.Place, "%s has the same station, year and price", table.Place(first.Place))
			}
		}
		for k := 1; k < len(deal); k++ {
			s, previous := &deal[k], deal[k-1]
			s.Population = p.Population(s.Row)
			if s.Price != first.Price {
				table.prices.Reject(s.Place, "the deal %s has another price in %s; give its whole price in every row",
					text.Quote(s.Deal), table.Place(first.Place))
			} else if s.Row == previous.Row {
				table.ids.Reject(s.Place, "the deal %s has this station in %s too", text.Quote(s.Deal), table.Place(previous.Place))
			}
		}
		if err := p.in.Faults.Err(); err != nil {
			return err
		}
		appraisal.SplitPrice(deal)
	}
	return nil
}
