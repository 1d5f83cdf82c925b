package products

import (
	"fmt"
	"strconv"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
)

// group sorts the rows into markets, and numbers the products and the firms.
func (r *reader) group() error {
	// A screen on shares may have only firms, which then name the rows.
	names := r.ProductColumn
	if names == nil && r.purpose == SharesOnly {
		names = r.FirmColumn
	}
	if names == nil {
		r.Warnings.Note(unnamedProducts, `"product"`)
	}

	type entry struct{ market, product int }
	firstRow := make(map[entry]int, r.Source.Rows())
	wanted := r.wantedMarkets()
	for row := range r.Source.Rows() {
		marketName := ""
		if r.MarketColumn != nil {
			marketName = r.MarketColumn.ID(row)
		}
		if wanted != nil && !wanted[marketName] {
			continue
		}
		product, firm := r.productAndFirm(names, row)

		e := entry{market: r.MarketNames.Number(marketName), product: r.Products.Number(product)}
		if e.market == len(r.Markets) {
			r.Markets = append(r.Markets, &Market{Name: marketName})
		}
		m := r.Markets[e.market]

		earlier, seen := firstRow[e]
		switch {
		case !seen:
			firstRow[e] = row
		case product == "":
			// The empty cell is a fault already.
		case r.ProductColumn == nil:
			// Without a column of products, a firm's further rows are its further products.
			r.Warnings.NoteOnce(firmInSeveralRows, m.Locate(text.Quote(firm)))
			e.product = r.Products.Number(fmt.Sprintf("%s (row %d)", firm, r.Source.RowNumber(row)))
		default:
			r.rejectDuplicate(m, product, row, earlier)
		}
		m.Rows = append(m.Rows, row)
		m.Product = append(m.Product, e.product)
		m.Firm = append(m.Firm, r.Firms.Number(firm))
	}
	r.MarketNames.NoteDoubtful(&r.Warnings)
	return r.Faults.Err()
}

// productAndFirm names a row. Without a column of names, the row's number serves. Without firms, each product is its own.
func (r *reader) productAndFirm(names *tables.Column, row int) (product, firm string) {
	if names != nil {
		product = names.ID(row)
	} else {
		product = strconv.Itoa(r.Source.RowNumber(row))
	}
	if r.FirmColumn == nil {
		return product, product
	}
	return product, r.FirmColumn.ID(row)
}

func (r *reader) rejectDuplicate(m *Market, product string, row, earlier int) {
	advice := ""
	if r.MarketColumn == nil {
		advice = "; if the rows are different markets, set columns.market"
	}
	r.ProductColumn.Reject(row, "duplicate product: %s is already in %s, at %s%s",
		text.Quote(product), m.Label(), r.Source.Place(earlier), advice)
}

// wantedMarkets returns the set of those that the request lists, or nil for all.
func (r *reader) wantedMarkets() map[string]bool {
	if len(r.request.Markets) == 0 {
		return nil
	}
	if r.MarketColumn == nil {
		r.Faults.Add("markets", "the table has no column \"market\"; name the one that holds them in columns.market")
		return nil
	}
	all := NewNames("market")
	for row := range r.Source.Rows() {
		all.Number(r.MarketColumn.Key(row))
	}
	wanted := map[string]bool{}
	for k := range all.RequireAll("markets", r.request.Markets, &r.Faults) {
		if k >= 0 {
			wanted[all.Keys[k]] = true
		}
	}
	return wanted
}
