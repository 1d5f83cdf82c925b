package valuation

import "gonum.org/v1/gonum/floats"

// ChannelMHz is the width of a TV channel.
const ChannelMHz = 6

// Station holds the parts of a reservation value. One that is off the air has no cash flow and no Sigma.
type Station struct {
	// CashFlow is that at ε = 0.
	CashFlow, Sigma                 float64
	CashFlowMultiple, StickMultiple float64
	Population                      float64
}

// StickValue is what the licence alone would fetch.
func (s Station) StickValue() float64 { return s.StickMultiple * ChannelMHz * s.Population }

// Value returns the larger of that and what the station would fetch as a business, at some ε.
func (s Station) Value(epsilon float64) float64 {
	return max((s.CashFlow+s.Sigma*epsilon)*s.CashFlowMultiple, s.StickValue())
}

// Allocate divides a total among stations in proportion to their populations.
func Allocate(total float64, populations []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(populations)), total/floats.Sum(populations), populations)
}
