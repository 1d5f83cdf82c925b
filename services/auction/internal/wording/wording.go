// Package wording holds the sentences and the chart that the reports of several of the auction's methods share. Like
// those reports, it imports no handler and no model.
package wording

import (
	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

// These are the assumptions of every method that repacks stations, and of every method that runs the clock.
const (
	RepackingAssumed = "Stations fit if each has a channel of its domain and no two interfere, by the constraints given."
	ClockAssumed     = "A station exits when the falling price reaches its bid. " +
		"One that no longer fits, or whose check runs out of time, is frozen and paid its volume times that price."
)

// PayoutAxis labels an axis of payouts.
const PayoutAxis = "Payout (currency)"

// PayoutsByDraw charts the truthful and the strategic payout at each draw of values.
func PayoutsByDraw(draws []*pb.DrawSummary) story.Figure {
	chart := story.Bars("Payouts in each draw of values, with the range over equilibria", "Draw", PayoutAxis)
	for _, d := range draws {
		chart.Mark("truthful", d.GetDraw(), &d.TruthfulPayout)
		chart.Mark("strategic", d.GetDraw(), d.MeanPayout, d.MinPayout, d.MaxPayout)
	}
	return chart
}
