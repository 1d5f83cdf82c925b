package appraisal

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/services/auction/valuation"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// Basis says what a sale's price was a multiple of, in a request's words.
type Basis string

const (
	// CashFlow is the basis of a station that was bought as a business.
	CashFlow Basis = "cash_flow"
	// Stick is the basis of a station that was bought for its licence alone. The multiple is a price for each MHz and person.
	Stick Basis = "stick"
)

// Sale is the sale of one station.
type Sale struct {
	// Row is the station's row in the panel, and Place the sale's row in the table of sales.
	Row, Place int
	// Deal names the sales that had one price together. It is empty for a sale by itself.
	Deal string
	// Basis is empty if [SaleRules] are to decide it.
	Basis Basis
	// Price is that of the whole deal, until [SplitPrice] divides it.
	Price      float64
	Population float64
	// Major marks an affiliation whose cheap sales are not taken for sticks.
	Major bool
}

// SortIntoDeals sorts sales, so that the order of their table does not matter, and returns the part of the list that each
// deal takes up.
func SortIntoDeals(p Panel, sales []Sale) [][]Sale {
	slices.SortStableFunc(sales, func(a, b Sale) int {
		return cmp.Or(strings.Compare(a.Deal, b.Deal), p.compare(a.Row, b.Row), cmp.Compare(a.Price, b.Price))
	})
	var deals [][]Sale
	start := 0
	for k, s := range sales {
		next := k + 1
		if next == len(sales) || s.Deal == "" || sales[next].Deal != s.Deal {
			deals = append(deals, sales[start:next])
			start = next
		}
	}
	return deals
}

// SplitPrice divides the price of a deal among its sales in proportion to their populations, in place.
func SplitPrice(deal []Sale) {
	populations := make([]float64, len(deal))
	for k, s := range deal {
		populations[k] = s.Population
	}
	for k, part := range valuation.Allocate(deal[0].Price, populations) {
		deal[k].Price = part
	}
}

// SaleRules decide the basis of a sale that has none, and which sales measure no multiple.
type SaleRules struct {
	// LeastCashFlowPrice is the price below which a sale is cheap.
	LeastCashFlowPrice  float64
	MaxCashFlowMultiple float64
}

// classify returns a sale's basis and multiple, or else the reason why the sale is left out.
func (r SaleRules) classify(s Sale, cashFlow float64) (basis Basis, multiple float64, reason string) {
	undeclared := s.Basis == ""
	cheap := s.Price < r.LeastCashFlowPrice
	looksLikeStick := cashFlow <= 0 || cheap && !s.Major
	switch {
	case s.Basis == Stick, undeclared && looksLikeStick:
		return Stick, s.Price / (valuation.ChannelMHz * s.Population), ""
	case undeclared && cheap:
		return "", 0, "cheap, of a major affiliate"
	case cashFlow <= 0:
		return "", 0, "on cash flow, without a positive one"
	case s.Price/cashFlow > r.MaxCashFlowMultiple:
		return "", 0, "above max_cash_flow_multiple"
	}
	return CashFlow, s.Price / cashFlow, ""
}

// SaleSample is the sales that measure one multiple.
type SaleSample struct {
	// Rows, Multiples and Clusters have an entry for each sale. The sales of one deal are one cluster.
	Rows      []int
	Multiples []float64
	Clusters  []int
	// Deals counts the clusters.
	Deals int
	// LeftOut lists the sales that are no sticks and yet measure no multiple of cash flow. It is empty for the sticks.
	LeftOut []Omission
}

// Omission is a sale that was left out.
type Omission struct {
	Row    int
	Reason string
}

// Sample returns the sales with one basis, given the earnings of each row of the panel.
func (r SaleRules) Sample(basis Basis, sales []Sale, earnings []Earnings) SaleSample {
	// A sale by itself is told from the others by its place.
	type dealKey struct {
		name  string
		place int
	}
	var (
		sample SaleSample
		deals  numbering.Of[dealKey]
	)
	for _, s := range sales {
		found, multiple, reason := r.classify(s, earnings[s.Row].CashFlow)
		if reason != "" && basis == CashFlow {
			sample.LeftOut = append(sample.LeftOut, Omission{Row: s.Row, Reason: reason})
		}
		if found != basis {
			continue
		}
		deal := dealKey{name: s.Deal}
		if s.Deal == "" {
			deal.place = s.Place
		}
		sample.Rows = append(sample.Rows, s.Row)
		sample.Multiples = append(sample.Multiples, multiple)
		sample.Clusters = append(sample.Clusters, deals.Number(deal))
	}
	sample.Deals = len(deals.Keys)
	return sample
}

// PredictMultiples returns the multiple, at an error of 0, in each row of a design beyond the rows that were fitted.
func PredictMultiples(fit *valuation.Regression, design valuation.Design) []float64 {
	multiples := design.Predict(fit.Coefficients)[fit.Rows:]
	for i, logarithm := range multiples {
		multiples[i] = math.Exp(logarithm)
	}
	return multiples
}
