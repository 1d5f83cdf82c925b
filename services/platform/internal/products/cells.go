package products

import (
	"math"
	"strings"

	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

// surelyPercent is the margin from which a figure is taken for a percentage even on a platform, where a margin can pass 1
// because a cost is negative.
const surelyPercent = 5

// fill reads a market's numbers.
func (r *reader) fill(m *Market) {
	// One allocation holds all four vectors, since a table may have many small markets.
	elements := len(m.Rows) * len(r.Sides)
	block := make([]float64, 4*elements)
	m.Price = block[:elements]
	m.Quantity = block[elements : 2*elements]
	m.Share = block[2*elements : 3*elements]
	m.Quality = block[3*elements:]

	for k, s := range r.Sides {
		size := s.readSize(m)
		m.Settings = append(m.Settings, systems.Setting{Size: size, Nest: r.readNests(s, m)})
		for j, row := range m.Rows {
			i := m.ElementOf(k, j)
			m.Price[i] = s.readLevel(s.Price, row, "price")
			m.Quality[i] = s.readLevel(s.Quality, row, "quality")
			if s.Price == nil && r.purpose == SharesOnly {
				m.Price[i] = 1
			}
			if cost, known := r.readCost(s, row, m.Price[i]); known {
				m.setCost(i, cost)
			}
		}
		switch {
		case r.purpose == SharesOnly:
			r.readInsideSales(s, m, size)
		case r.Holds == Observations:
			r.readSales(k, m, size)
		}
	}
}

func (m *Market) setCost(i int, cost float64) {
	if m.Cost == nil {
		m.Cost = make(map[int]float64, len(m.Price))
	}
	m.Cost[i] = cost
}

// readCost returns a row's cost, which the table may give as a margin.
func (r *reader) readCost(s *Side, row int, price float64) (cost float64, known bool) {
	if s.Margin != nil && !s.Margin.Missing(row) {
		margin := s.Margin.Number(row)
		if s.Cost != nil && !s.Cost.Missing(row) {
			s.Margin.Reject(row, "the row has a cost too; give one or the other")
		} else if margin > 1 && (len(r.Sides) == 1 || margin >= surelyPercent) {
			s.Margin.Reject(row, "the margin is %g; write it as a fraction of the price, such as 0.4 for 40%%", margin)
		}
		return price - margin*math.Abs(price), true
	}
	switch {
	case s.Cost == nil:
		return 0, false
	case r.Holds == Primitives:
		return s.Cost.Number(row), true
	}
	return s.Cost.OptionalNumber(row)
}

// readLevel reads a price or a quality, if the side has the column.
func (s *Side) readLevel(column *tables.Column, row int, what string) float64 {
	if column == nil {
		return 0
	}
	x := column.Number(row)
	if where := s.Parameters.Family.PositivePrices; x <= 0 && where != "" {
		column.Reject(row, "the %s is %g; it must be positive %s", what, x, where)
	}
	return x
}

// readSize returns the side's size in a market, or NaN if that is at fault.
func (s *Side) readSize(m *Market) float64 {
	switch {
	case s.request.MarketSize != nil:
		return s.request.GetMarketSize()
	case s.Size == nil:
		return 1
	}
	size := s.Size.Number(m.Rows[0])
	if size <= 0 {
		s.Size.Reject(m.Rows[0], "the market size is %g; it must be positive", size)
		size = math.NaN()
	}
	for _, row := range m.Rows[1:] {
		// A NaN has been reported already, and passes this test.
		if other := s.Size.Number(row); math.Abs(other-size) > 0 {
			s.Size.Reject(row, "the market size is %g, but %g in the first row of %s; it must be the same throughout", other, size, m.Label())
		}
	}
	return size
}

// readNests numbers a market's nests from 0. It returns nil if the side has none.
func (r *reader) readNests(s *Side, m *Market) []int {
	if s.Nest == nil {
		return nil
	}
	names := NewNames("nest")
	nest := make([]int, len(m.Rows))
	for j, row := range m.Rows {
		nest[j] = names.Number(s.Nest.ID(row))
	}
	names.NoteDoubtful(&r.Warnings)
	return nest
}

// Constant is the name that stands for a column of ones.
const Constant = "constant"

// Characteristic returns a column of the user's table, or nil for the constant.
func (t *Table) Characteristic(field, name string) *tables.Column {
	if strings.TrimSpace(name) == Constant {
		return nil
	}
	return t.Source.Role(field, name, "", true)
}

// Values returns a column's numbers in some rows. A nil column is 1 throughout.
func Values(column *tables.Column, rows []int) []float64 {
	x := make([]float64, len(rows))
	for k, row := range rows {
		if column == nil {
			x[k] = 1
		} else {
			x[k] = column.Number(row)
		}
	}
	return x
}
