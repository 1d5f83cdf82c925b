package platform

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
)

// maxTwoSidedProducts bounds a market whose iterations take cubic time.
const maxTwoSidedProducts = 300

// form is what a product table holds.
type form int

const (
	// observations are prices with quantities or shares, and perhaps costs.
	observations form = iota
	// primitives are qualities and costs.
	primitives
	// pricedQualities are prices and qualities, and perhaps costs. A table that is asked for in this
	// form may turn out to hold observations.
	pricedQualities
)

// marketRequest is what every method's request has.
type marketRequest interface {
	GetProducts() *commonv1.Table
	GetColumns() *platformv1.ProductColumns
	GetSides() []*platformv1.Side
	GetStakes() []*platformv1.Stake
}

// dataset is a request's table as markets, with what has been found wrong or doubtful so far.
type dataset struct {
	form            form
	table           *tables.Table
	sides           []*side
	markets         []*market
	firms, products *names
	faults          *fault.List
	warnings        result.Warnings
}

// market is one market's rows. Its vectors are stacked by side, as in package demand.
type market struct {
	name string
	// rows, product and firm give each product's row of the table and its numbers in the dataset.
	rows, product, firm             []int
	sides                           []demand.Side
	price, quantity, share, quality []float64
	cost                            map[int]float64
	// failure is why the market has no result.
	failure string
}

// read checks a request's table and then calls more, which checks the rest of the request against
// it. It returns all the faults of the first stage that has any.
func read(ctx context.Context, request marketRequest, f form, more func(*dataset)) (*dataset, error) {
	d := &dataset{form: f, firms: newNames("firm"), products: newNames("product"), faults: new(fault.List)}
	return d, telemetry.Phase(ctx, "read table", func(ctx context.Context) (err error) {
		if d.nameSides(request.GetSides()); d.faults.Err() != nil {
			return d.faults.Err()
		}
		if d.table, err = tables.Read("products", request.GetProducts(), d.faults); err != nil {
			return err
		}
		d.table.Warn(&d.warnings)
		if f == pricedQualities && !d.givesQualities() {
			d.form = observations
		}
		if err := d.group(request.GetColumns()); err != nil {
			return err
		}
		for _, m := range d.markets {
			if n := len(m.rows); len(d.sides) == 2 && n > maxTwoSidedProducts {
				return fault.TooLarge(m.label(), n, maxTwoSidedProducts, "products on two sides", "check the market column, or pool small products")
			}
			if d.fill(m); ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if d.faults.Err() == nil {
			more(d)
			d.firms.noteDoubtful(&d.warnings)
			d.products.noteDoubtful(&d.warnings)
		}
		return d.faults.Err()
	})
}

// group finds the columns and sorts the rows into markets.
func (d *dataset) group(named *platformv1.ProductColumns) error {
	markets := d.table.Role("columns.market", named.GetMarket(), "market", false)
	products := d.table.Role("columns.product", named.GetProduct(), "product", true)
	firms := d.table.Role("columns.firm", named.GetFirm(), "firm", d.form == observations)
	for k := range d.sides {
		d.findColumns(k)
	}
	if err := d.faults.Err(); err != nil {
		return err
	}

	marketNames := newNames("market")
	type entry struct{ market, product int }
	first := make(map[entry]int, d.table.Rows())
	for row := range d.table.Rows() {
		name, product := "", products.ID(row)
		if markets != nil {
			name = markets.ID(row)
		}
		firm := product
		if firms != nil {
			firm = firms.ID(row)
		}
		e := entry{marketNames.number(name), d.products.number(product)}
		if e.market == len(d.markets) {
			d.markets = append(d.markets, &market{name: name})
		}
		m := d.markets[e.market]
		if earlier, seen := first[e]; !seen {
			first[e] = row
		} else if product != "" {
			advice := ""
			if markets == nil {
				advice = "; if the rows are different markets, set columns.market"
			}
			products.Reject(row, "duplicate product: %s is already in %s, at %s%s", text.Quote(product), m.label(), d.table.Place(earlier), advice)
		}
		m.rows, m.product, m.firm = append(m.rows, row), append(m.product, e.product), append(m.firm, d.firms.number(firm))
	}
	marketNames.noteDoubtful(&d.warnings)
	return d.faults.Err()
}

// label names the market in a sentence.
func (m *market) label() string {
	if m.name == "" {
		return "the market"
	}
	return "market " + text.Quote(m.name)
}

// locate names something in the market, for a warning.
func (m *market) locate(what string) string {
	if m.name == "" {
		return what
	}
	return what + " in " + m.name
}

// element names element i of a market: its product and its side.
func (d *dataset) element(m *market, i int) (product, side string) {
	return d.products.list[m.product[i%len(m.rows)]], d.sides[i/len(m.rows)].name
}

// firmOf names the firm of element i of a market.
func (d *dataset) firmOf(m *market, i int) string { return d.firms.list[m.firm[i%len(m.rows)]] }

// primitives returns the demand at the table's qualities, and its costs with 0 for a missing one.
func (m *market) primitives() (demand.Model, []float64) {
	cost := make([]float64, len(m.quality))
	for i, c := range m.cost {
		cost[i] = c
	}
	return demand.Model{Sides: m.sides, Quality: m.quality}, cost
}
