package products

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/platform/internal/pricelink"
)

// maxCompared bounds the columns of the table that each characteristic is compared with.
const maxCompared = 200

var (
	// logName matches the names that people give to the logarithm of a price.
	logName = regexp.MustCompile(`(?i)(^|[^a-z])(ln|log|log10)([^a-z]|$|p$|pr)`)
	// undoesLog matches an expression that gives the price back, such as exp(log_price) or 10^log_price.
	undoesLog = regexp.MustCompile(`exp *\(|\^|\*\*`)
)

// priceOf gives the price of product j of a market.
type priceOf func(m *Market, j int) float64

// pricesRead gives the prices that have been read for a side.
func pricesRead(side int) priceOf {
	return func(m *Market, j int) float64 { return m.Price[m.ElementOf(side, j)] }
}

// priceTable returns the table in which to look for links between a price and the other columns, and the user's row for
// each of its rows. Those are the rows of the markets, one market after another.
func (t *Table) priceTable(price *tables.Column, at priceOf) (links pricelink.Table, rows []int) {
	n := t.Source.Rows()
	rows = make([]int, 0, n)
	prices := make([]float64, 0, n)
	links.Markets = make([]int, 0, n)
	links.Products = make([]int, 0, n)
	for k, m := range t.Markets {
		rows = append(rows, m.Rows...)
		links.Products = append(links.Products, m.Product...)
		for j := range m.Rows {
			prices = append(prices, at(m, j))
			links.Markets = append(links.Markets, k)
		}
	}
	links.Rows = len(rows)
	links.Price = pricelink.Series{Name: price.Name, At: func(row int) float64 { return prices[row] }}

	columns := t.Source.Columns()
	for position, c := range columns[:min(len(columns), maxCompared)] {
		if c != price {
			value := func(row int) float64 { return c.Peek(rows[row]) }
			links.Others = append(links.Others, pricelink.Series{Name: c.Name, At: value, Position: position})
		}
	}
	return links, rows
}

// notePriceLogarithms warns of a price that is the logarithm of another column, or is named as one.
func (t *Table) notePriceLogarithms(w *result.Warnings) {
	for k, s := range t.Sides {
		if s.Price == nil {
			continue
		}
		links, _ := t.priceTable(s.Price, pricesRead(k))
		name := s.Price.Name
		if level := links.Antilogarithm(); level != "" {
			w.Note(logPrice, fmt.Sprintf("%s is the logarithm of %s", text.Quote(name), text.Quote(level)))
		} else if logName.MatchString(name) && !undoesLog.MatchString(name) {
			w.Note(logPrice, text.Quote(name)+" is named as a logarithm")
		}
	}
}

// CheckMadeFromPrice refuses the characteristics of a side that are expressions in its price, and warns of those whose
// numbers show that they were made from it. It passes over nil, which is the constant, and the price itself.
func (t *Table) CheckMadeFromPrice(in *intake.Intake, side int, field string, characteristics []*tables.Column) {
	price := t.Sides[side].Price
	characteristics = slices.DeleteFunc(slices.Clone(characteristics), func(c *tables.Column) bool { return c == nil || c == price })
	if price == nil || len(characteristics) == 0 {
		return
	}
	for _, c := range characteristics {
		if slices.Contains(c.Sources(), price) {
			in.Faults.Add(field, "%s is made from the price, and a merger would hold it fixed while the price moves; leave it out",
				text.Quote(c.Name))
		}
	}
	if in.Faults.Err() != nil {
		return
	}
	characteristics = t.explainByPrice(&in.Warnings, price, pricesRead(side), characteristics)

	// A price such as list_price / income moves with its first column, and so does whatever else is made from that.
	nominal := price.Sources()[0]
	if nominal == price {
		return
	}
	nominalPrices := func(m *Market, j int) float64 { return nominal.Peek(m.Rows[j]) }
	for _, c := range t.explainByPrice(&in.Warnings, nominal, nominalPrices, characteristics) {
		if slices.Contains(c.Sources(), nominal) {
			in.Warnings.NoteOnce(madeFromPrice, fmt.Sprintf("%s (which uses %s)", text.Quote(c.Name), text.Quote(nominal.Name)))
		}
	}
}

// explainByPrice warns of the characteristics that are a known form of a price, and returns the others.
func (t *Table) explainByPrice(w *result.Warnings, price *tables.Column, at priceOf, characteristics []*tables.Column) []*tables.Column {
	links, rows := t.priceTable(price, at)
	search := pricelink.NewSearch(links)
	var others []*tables.Column
	for _, c := range characteristics {
		// An expression counts as made after every column of the table.
		position := slices.Index(t.Source.Columns(), c)
		if position < 0 {
			position = len(t.Source.Columns())
		}
		form := ""
		if !c.IsCategory() {
			value := func(row int) float64 { return c.Number(rows[row]) }
			form = search.Explain(pricelink.Series{Name: c.Name, At: value, Position: position})
		}
		if form == "" {
			others = append(others, c)
		} else {
			w.NoteOnce(madeFromPrice, fmt.Sprintf("%s (%s)", text.Quote(c.Name), text.Printable(form)))
		}
	}
	return others
}
