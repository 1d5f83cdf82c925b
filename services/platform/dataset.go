package platform

import (
	"context"
	"fmt"
	"math"

	"github.com/mergerlab/mergerlab/internal/fault"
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
	warnings        warnings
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
	return d.faults.Err()
}

// fill reads a market's numbers.
func (d *dataset) fill(m *market) {
	n := len(m.rows)
	elements := n * len(d.sides)
	block := make([]float64, 4*elements)
	m.price, m.quantity, m.share, m.quality = block[:elements], block[elements:2*elements], block[2*elements:3*elements], block[3*elements:]
	for k, s := range d.sides {
		size := s.readSize(m)
		m.sides = append(m.sides, s.demand(size, s.readNests(m)))
		for j, row := range m.rows {
			i := k*n + j
			m.price[i], m.quality[i] = s.readLevel(s.price, row, "price"), s.readLevel(s.quality, row, "quality")
			if cost, known := d.readCost(s, row); known {
				if m.cost == nil {
					m.cost = make(map[int]float64, elements)
				}
				m.cost[i] = cost
			}
		}
		if d.form == observations {
			s.readSales(m, size, m.quantity[k*n:(k+1)*n], m.share[k*n:(k+1)*n])
		}
	}
}

func (d *dataset) readCost(s *side, row int) (cost float64, known bool) {
	switch {
	case s.cost == nil:
		return 0, false
	case d.form == primitives:
		return s.cost.Number(row), true
	}
	return s.cost.OptionalNumber(row)
}

// readLevel reads a price or a quality, if the side has the column.
func (s *side) readLevel(column *tables.Column, row int, what string) float64 {
	if column == nil {
		return 0
	}
	x := column.Number(row)
	if x <= 0 && s.GetLogit() == nil {
		column.Reject(row, "the %s is %g; it must be positive on a multi-homing side", what, x)
	}
	return x
}

// readSize returns NaN if the size is at fault.
func (s *side) readSize(m *market) float64 {
	switch {
	case s.MarketSize != nil:
		return s.GetMarketSize()
	case s.size == nil:
		return 1
	}
	size := s.size.Number(m.rows[0])
	if size <= 0 {
		s.size.Reject(m.rows[0], "the market size is %g; it must be positive", size)
		size = math.NaN()
	}
	for _, row := range m.rows[1:] {
		if other := s.size.Number(row); math.Abs(other-size) > 0 {
			s.size.Reject(row, "the market size is %g, but %g in the first row of %s; it must be the same throughout", other, size, m.label())
		}
	}
	return size
}

func (s *side) readNests(m *market) []int {
	if s.nest == nil {
		return nil
	}
	nests, nest := newNames("nest"), make([]int, len(m.rows))
	for j, row := range m.rows {
		nest[j] = nests.number(s.nest.ID(row))
	}
	return nest
}

// reachesOne is the sum of shares that counts as the whole market, allowing for rounding.
const reachesOne = 1 - 1e-12

func (s *side) readSales(m *market, size float64, quantity, share []float64) {
	column, what, remedy := s.share, "share", "shares must be fractions of a market that includes those who buy nothing"
	if column == nil {
		column, what, remedy = s.quantity, "quantity", fmt.Sprintf("the market size, %g, must also count those who buy nothing", size)
	}
	total, crossed := 0.0, -1
	for j, row := range m.rows {
		x := column.Number(row)
		if quantity[j], share[j] = x, x/size; s.share != nil {
			quantity[j], share[j] = x*size, x
		}
		switch {
		case x <= 0:
			column.Reject(row, "the %s is %g; it must be positive, so leave out a product that is not sold", what, x)
		case share[j] >= reachesOne:
			column.Reject(row, "the share is %.6g, and must be below 1; %s", share[j], remedy)
		case share[j] > 0:
			if total += share[j]; total >= reachesOne && crossed < 0 {
				crossed = row
			}
		}
	}
	if crossed >= 0 && s.GetLogit() != nil {
		column.Reject(crossed, "the shares in %s reach 1 here and sum to %.6g, but must stay below 1; %s", m.label(), total, remedy)
	}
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
