package auction

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

// payout returns what the stations that count are paid, and how many of them are sold.
func (b *bidding) payout(g strategy.Group) (total float64, sold int32) {
	for _, sale := range g.Sales {
		if b.counts(b.stations[sale.Station]) {
			total, sold = total+sale.Payout, sold+1
		}
	}
	return total, sold
}

func (b *bidding) total(g strategy.Group) float64 {
	total, _ := b.payout(g)
	return total
}

func (b *bidding) report(solutions []*strategy.Solution) {
	r := b.response
	var (
		auctions, undecided int
		solved              []*strategy.Solution
	)
	rows := rowWriter{bidding: b}
	for k, s := range solutions {
		d := b.draws[k]
		slices.SortStableFunc(s.Groups, func(p, q strategy.Group) int { return cmp.Compare(b.total(p), b.total(q)) })
		row := b.summariseDraw(d.name, s)
		r.Draws = append(r.Draws, row)
		r.EquilibriumCount, r.PayoutUniqueCount = new(r.GetEquilibriumCount()+row.GetEquilibriumCount()), new(r.GetPayoutUniqueCount()+row.GetPayoutUniqueCount())
		auctions, undecided = auctions+s.Auctions, undecided+s.Undecided
		if rows.add(d.name, s); len(s.Groups) > 0 {
			solved = append(solved, s)
		} else {
			b.Warnings.Note(noEquilibrium, d.describe())
		}
		if s.Truthful.Failed {
			b.Warnings.Note(failedAtOutset, "with truthful bids at "+d.describe())
		} else if slices.ContainsFunc(s.Groups, func(g strategy.Group) bool { return g.Failed }) {
			b.Warnings.Note(failedEquilibrium, d.describe())
		}
		if !s.Truthful.Failed && s.Truthful.Sales == nil {
			b.Warnings.Note(nothingSold, "in play with truthful bids at "+d.describe())
		}
		if s.Overfull {
			b.Warnings.Note(limitedOverfull, "in some profiles at "+d.describe())
		}
	}
	r.Auctions, r.UndecidedChecks = result.Count(auctions), result.Count(undecided)
	b.noteUndecided(undecided)
	if solved == nil {
		solved = solutions
	}
	b.averagePayouts()
	b.averageGains(solved)
}

func (b *bidding) summariseDraw(name string, s *strategy.Solution) *pb.DrawSummary {
	row := &pb.DrawSummary{Draw: name, PayoutUniqueCount: result.Count(len(s.Groups)), TruthfulPayout: b.total(s.Truthful)}
	var payouts []float64
	for _, g := range s.Groups {
		payouts, row.EquilibriumCount = append(payouts, b.total(g)), row.EquilibriumCount+result.Count(g.Count)
	}
	if n := len(payouts); n > 0 {
		row.MeanPayout, row.MinPayout, row.MaxPayout = new(stat.Mean(payouts, nil)), &payouts[0], &payouts[n-1]
		row.MedianPayout = new(median(payouts))
	}
	return row
}

// median takes at least one number, in any order.
func median(x []float64) float64 {
	sorted, n := slices.Sorted(slices.Values(x)), len(x)
	return (sorted[(n-1)/2] + sorted[n/2]) / 2
}

// averagePayouts averages over the draws that have an equilibrium.
func (b *bidding) averagePayouts() {
	r := b.response
	draws := slices.DeleteFunc(slices.Clone(r.GetDraws()), func(d *pb.DrawSummary) bool { return d.GetPayoutUniqueCount() == 0 })
	across := func(figure func(*pb.DrawSummary) float64) (*float64, float64) {
		var figures []float64
		for _, d := range draws {
			figures = append(figures, figure(d))
		}
		mean, deviation := stat.MeanStdDev(figures, nil)
		return &mean, deviation
	}
	if len(draws) == 0 {
		draws = r.GetDraws()
		r.TruthfulPayout, _ = across((*pb.DrawSummary).GetTruthfulPayout)
		return
	}
	spread := new(pb.PayoutSpread)
	r.TruthfulPayout, spread.TruthfulPayout = across((*pb.DrawSummary).GetTruthfulPayout)
	r.MeanPayout, spread.MeanPayout = across((*pb.DrawSummary).GetMeanPayout)
	r.MinPayout, spread.MinPayout = across((*pb.DrawSummary).GetMinPayout)
	r.MedianPayout, spread.MedianPayout = across((*pb.DrawSummary).GetMedianPayout)
	r.MaxPayout, spread.MaxPayout = across((*pb.DrawSummary).GetMaxPayout)
	if r.PayoutChange = result.Defined(r.GetMeanPayout()/r.GetTruthfulPayout() - 1); len(draws) > 1 {
		r.StandardDeviations = spread
	}
}

// averageGains takes solutions of which all have an equilibrium, or none.
func (b *bidding) averageGains(solutions []*strategy.Solution) {
	n := float64(len(solutions))
	for owner, row := range b.response.GetOwners() {
		var truthful, mean, least, most float64
		for _, s := range solutions {
			truthful += s.Truthful.Profits[owner]
			var gains []float64
			for _, g := range s.Groups {
				gains = append(gains, g.Profits[owner]-s.Truthful.Profits[owner])
			}
			if gains != nil {
				mean, least, most = mean+stat.Mean(gains, nil), least+floats.Min(gains), most+floats.Max(gains)
			}
		}
		if row.TruthfulProfit = new(truthful / n); len(solutions[0].Groups) > 0 {
			row.MeanGain, row.MinGain, row.MaxGain = new(mean/n), new(least/n), new(most/n)
		}
	}
}
