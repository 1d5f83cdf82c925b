package platform

import (
	"cmp"
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
)

// fill reads a market's numbers.
func (d *dataset) fill(m *market) {
	n := len(m.rows)
	elements := n * len(d.sides)
	block := make([]float64, 4*elements)
	m.price, m.quantity, m.share, m.quality = block[:elements], block[elements:2*elements], block[2*elements:3*elements], block[3*elements:]
	for k, s := range d.sides {
		size := s.readSize(m)
		m.sides = append(m.sides, s.demand(size, s.readNests(m, &d.Warnings)))
		for j, row := range m.rows {
			i := k*n + j
			m.price[i], m.quality[i] = s.readLevel(s.price, row, "price"), s.readLevel(s.quality, row, "quality")
			if s.price == nil && d.asked == sharesOnly {
				m.price[i] = 1
			}
			if cost, known := d.readCost(s, row, m.price[i]); known {
				if m.cost == nil {
					m.cost = make(map[int]float64, elements)
				}
				m.cost[i] = cost
			}
		}
		if d.asked == sharesOnly {
			s.readInsideSales(m, size)
		} else if d.form == observations {
			s.readSales(m, size, m.quantity[k*n:(k+1)*n], m.share[k*n:(k+1)*n])
		}
	}
}

func (d *dataset) readCost(s *side, row int, price float64) (cost float64, known bool) {
	if s.margin != nil && !s.margin.Missing(row) {
		margin := s.margin.Number(row)
		if s.cost != nil && !s.cost.Missing(row) {
			s.margin.Reject(row, "the row has a cost too; give one or the other")
		} else if margin > 1 && (len(d.sides) == 1 || margin >= 5) {
			s.margin.Reject(row, "the margin is %g; write it as a fraction of the price, such as 0.4 for 40%%", margin)
		}
		return price - margin*math.Abs(price), true
	}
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
	if x <= 0 && s.GetMultihoming() != nil {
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

func (s *side) readNests(m *market, w *result.Warnings) []int {
	if s.nest == nil {
		return nil
	}
	nests, nest := newNames("nest"), make([]int, len(m.rows))
	for j, row := range m.rows {
		nest[j] = nests.Number(s.nest.ID(row))
	}
	nests.noteDoubtful(w)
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
	if crossed >= 0 && s.GetMultihoming() == nil {
		column.Reject(crossed, "the shares in %s reach 1 here and sum to %.6g, but must stay below 1; %s", m.label(), total, remedy)
	}
}

// sharesRounding is how far from 1 the sum of rounded shares may be and still count as the whole market.
const sharesRounding = 0.005

// readInsideSales allows shares that sum to 1, and takes quantities without a size as the whole market.
func (s *side) readInsideSales(m *market, size float64) {
	column := cmp.Or(s.share, s.quantity)
	for j, row := range m.rows {
		if m.quantity[j] = column.Number(row); m.quantity[j] <= 0 {
			column.Reject(row, "it is %g, and must be positive, so leave out a product that is not sold", m.quantity[j])
		}
	}
	total := floats.Sum(m.quantity)
	switch {
	case s.share != nil:
		size = 1
	case s.MarketSize == nil && s.size == nil:
		size = total
	}
	if floats.ScaleTo(m.share, 1/size, m.quantity); total > size*(1+sharesRounding) {
		column.Reject(m.rows[0], "the shares in %s sum to %.6g, which is more than 1; write them as fractions, or give them as quantities", m.label(), total/size)
	}
}

// constantName stands for a column of ones.
const constantName = "constant"

// characteristic returns a column of the product table, or nil for the constant.
func (d *dataset) characteristic(field, name string) *tables.Column {
	if strings.TrimSpace(name) == constantName {
		return nil
	}
	return d.table.Role(field, name, "", true)
}

// values returns a characteristic in some rows.
func values(column *tables.Column, rows []int) []float64 {
	x := make([]float64, len(rows))
	for k, row := range rows {
		if x[k] = 1; column != nil {
			x[k] = column.Number(row)
		}
	}
	return x
}
