package products

import (
	"cmp"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/internal/number"
	"github.com/mergerlab/mergerlab/services/platform/internal/systems"
)

const (
	// reachesOne is the sum of shares that counts as the whole market, allowing for rounding.
	reachesOne = 1 - 1e-12
	// sharesRounding is how far above 1 the sum of shares may be, however many decimals they have.
	sharesRounding = 0.005
	// noticeableRescaling is the gap from 1 in the sum of shares from which rescaling them deserves a warning.
	noticeableRescaling = 1e-9
	percent             = 100
)

// roundsTo reports whether some figures sum to a total but for their rounding.
func roundsTo(figures []float64, total float64) bool {
	sum := floats.Sum(figures)
	// The widest rounding settles nearly every market, at no cost.
	return number.AddsUp(sum, total, len(figures), 1) && number.AddsUp(sum, total, len(figures), number.Rounding(figures))
}

// readSales reads one side's sales in a market that has an outside option.
func (r *reader) readSales(side int, m *Market, size float64) {
	s := r.Sides[side]
	quantity := m.OnSide(m.Quantity, side)
	share := m.OnSide(m.Share, side)
	column, what := s.Share, "share"
	if column == nil {
		column, what = s.Quantity, "quantity"
	}

	// crossed is the row at which the shares first add up to 1.
	total := 0.0
	crossed := -1
	for j, row := range m.Rows {
		x := column.Number(row)
		// A unit sold takes up one unit of the market's size, or its price if the size is a budget.
		perUnit := 1.0
		if s.Parameters.Family.OfSpending {
			perUnit = m.Price[m.ElementOf(side, j)]
		}
		if s.Share != nil {
			share[j] = x
			quantity[j] = x * size / perUnit
		} else {
			quantity[j] = x
			share[j] = x * perUnit / size
		}

		switch {
		case x <= 0:
			column.Reject(row, "the %s is %g; it must be positive, so leave out a product that is not sold", what, x)
		case share[j] >= reachesOne:
			column.Reject(row, "the share is %.6g, and must be below 1; %s", share[j], s.outsideRemedy(size))
		case share[j] > 0:
			total += share[j]
			if total >= reachesOne && crossed < 0 {
				crossed = row
			}
		}
	}

	// Rounding shows in the figures as they were written.
	written, whole := share, 1.0
	if s.Share == nil && !s.Parameters.Family.OfSpending {
		written, whole = quantity, size
	}
	switch {
	case s.Is(systems.Multihoming):
		// Customers join several products, so the shares may sum to anything.
	case crossed >= 0:
		column.Reject(crossed, "the shares in %s reach 1 here and sum to %.6g, but must stay below 1; %s",
			m.Label(), total, s.outsideRemedy(size))
	case roundsTo(written, whole):
		r.Warnings.Note(outsideIsRounding, fmt.Sprintf("%s (%.3g)", m.Label(), 1-total))
	}
}

// outsideRemedy tells the user how to leave room for the outside option.
func (s *Side) outsideRemedy(size float64) string {
	ofSpending := s.Parameters.Family.OfSpending
	switch {
	case ofSpending && s.Share != nil:
		return "shares must be fractions of a budget that includes spending on other goods"
	case ofSpending:
		return fmt.Sprintf("the market size, %g, is a budget in currency, and must also cover spending on other goods", size)
	case s.Share != nil:
		return "shares must be fractions of a market that includes those who buy nothing"
	}
	return fmt.Sprintf("the market size, %g, must also count those who buy nothing", size)
}

// readInsideSales allows shares that sum to 1, and takes quantities without a size as the whole market.
func (r *reader) readInsideSales(s *Side, m *Market, size float64) {
	column := cmp.Or(s.Share, s.Quantity)
	for j, row := range m.Rows {
		m.Quantity[j] = column.Number(row)
		if m.Quantity[j] <= 0 {
			column.Reject(row, "it is %g, and must be positive, so leave out a product that is not sold", m.Quantity[j])
		}
	}

	// Find what the figures are parts of. Shares that sum to 1 or to 100, but for rounding, are the whole market.
	total := floats.Sum(m.Quantity)
	switch {
	case s.Share != nil && (roundsTo(m.Quantity, 1) || roundsTo(m.Quantity, percent)):
		size = 1
		if math.Abs(total-1) > noticeableRescaling {
			floats.Scale(1/total, m.Quantity)
			r.Warnings.Note(sharesRescaled, fmt.Sprintf("%s (where they sum to %.6g)", m.Label(), total))
			total = 1
		}
	case s.Share != nil:
		size = 1
	case s.request.MarketSize == nil && s.Size == nil:
		size = total
	}

	floats.ScaleTo(m.Share, 1/size, m.Quantity)
	if total > size*(1+sharesRounding) {
		column.Reject(m.Rows[0], "the shares in %s sum to %.6g, which is more than 1; "+
			"write them as fractions, such as share / 100, or give them as quantities. "+
			"If a row is a total, leave it out with products.where, and if the rows are several markets, set columns.market",
			m.Label(), total/size)
	}
}
