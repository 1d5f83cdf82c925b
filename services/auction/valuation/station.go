package valuation

import "gonum.org/v1/gonum/floats"

// ChannelMHz is the width of a TV channel.
const ChannelMHz = 6

// Station holds the parts of a reservation value. A station that is off the air has no cash flow and no Sigma.
type Station struct {
	// CashFlow is the cash flow at ε = 0, and Sigma is the standard deviation of the shock to it.
	CashFlow, Sigma float64
	// CashFlowMultiple is a price for each unit of cash flow, and StickMultiple a price for each MHz and person.
	CashFlowMultiple, StickMultiple float64
	Population                      float64
}

// StickValue is what the licence alone would fetch.
func (s Station) StickValue() float64 { return s.StickMultiple * ChannelMHz * s.Population }

// Value returns the larger of the stick value and what the station would fetch as a business, at some ε.
func (s Station) Value(epsilon float64) float64 {
	cashFlow := s.CashFlow + s.Sigma*epsilon
	return max(cashFlow*s.CashFlowMultiple, s.StickValue())
}

// Allocate divides a total among stations in proportion to their populations.
func Allocate(total float64, populations []float64) []float64 {
	return scaled(total/floats.Sum(populations), populations)
}

// scaled returns a multiple of a vector, in a new slice.
func scaled(factor float64, vector []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(vector)), factor, vector)
}
