package chart

import (
	"math"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// A range that is smaller than negligible is drawn as if all of its values were 0.
const negligible = 1e-100

func hasInterval(p *pb.ChartPoint) bool { return p.Lower != nil && p.Upper != nil }

// extent returns the range of the points' values and intervals.
func extent(points []*pb.ChartPoint) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	for _, p := range points {
		least = min(least, p.GetValue())
		most = max(most, p.GetValue())
		if hasInterval(p) {
			least = min(least, p.GetLower())
			most = max(most, p.GetUpper())
		}
	}
	return least, most
}

// padded leaves room round a range, except beyond an end at 0.
func padded(least, most float64) (float64, float64) {
	// The room is a share of the range's length, or of its values' size if only rounding spreads the values.
	const shareOfLength, shareOfSize = 0.05, 1e-3
	room := max(shareOfLength*(most-least), shareOfSize*max(-least, most))
	if room < negligible {
		return -1, 1
	}
	if least != 0 {
		least -= room
	}
	if most != 0 {
		most += room
	}
	return least, most
}
