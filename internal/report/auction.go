package report

import (
	"fmt"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
)

const (
	repackingAssumed = "Stations fit if each has a channel of its domain and no two interfere, by the constraints given."
	clockAssumed     = "A station exits when the falling price reaches its bid. One that no longer fits, or whose check runs out of time, is frozen and paid its volume times that price."
	payouts          = "Payout (currency)"
)

func tellAuction(_, response proto.Message) *story {
	switch r := response.(type) {
	case *pb.BuildRegionResponse:
		return tellRegion(r)
	case *pb.CheckFeasibilityResponse:
		return tellFeasibility(r)
	case *pb.RunAuctionResponse:
		return tellClock(r)
	case *pb.FindEquilibriaResponse:
		return tellEquilibria(r)
	case *pb.SolveEfficientOutcomeResponse:
		return tellEfficiency(r)
	case *pb.SolveBidsUnderUncertaintyResponse:
		return tellUncertainty(r)
	case *pb.EstimateStationValuesResponse:
		return tellValues(r)
	}
	return nil
}

func tellRegion(r *pb.BuildRegionResponse) *story {
	f := bars("Stations in the region", "Market", "Stations (count)")
	for _, m := range r.GetMarkets() {
		f.mark(map[bool]string{true: "focal", false: "other"}[m.GetFocal()], m.GetMarket(), new(float64(m.GetStationCount())))
	}
	return &story{
		"A repacking region", fmt.Sprintf("the region has %s in %s, with %s between their channels", count(r.GetStationCount(), "station"), count(r.GetMarketCount(), "market"), count(r.GetConflictCount(), "conflict")),
		[]string{repackingAssumed}, charts(f),
	}
}

func tellFeasibility(r *pb.CheckFeasibilityResponse) *story {
	all, f := count(len(r.GetStations()), "station"), bars("The channel plan", "Channel", "Stations (count)")
	placed := where(r.GetStations(), func(a *pb.Assignment) bool { return a.Channel != nil })
	slices.SortStableFunc(placed, func(a, b *pb.Assignment) int { return int(a.GetChannel() - b.GetChannel()) })
	channels, byChannel := group(placed, func(a *pb.Assignment) string { return fmt.Sprint(a.GetChannel()) })
	for _, channel := range channels {
		f.mark("", channel, new(float64(len(byChannel[channel]))))
	}
	finding := "the time ran out before it was known whether there is room for the " + all
	switch r.GetVerdict() {
	case "feasible":
		finding = "there is room for the " + all + ", by a channel plan that was verified"
	case "infeasible":
		finding = fmt.Sprintf("there is no room for the %s: %d of them were proved not to fit even without the rest", all, len(where(r.GetStations(), (*pb.Assignment).GetInCore)))
	}
	return &story{"A repacking check", finding, []string{repackingAssumed}, charts(f)}
}

func tellClock(r *pb.RunAuctionResponse) *story {
	f := bars("What the stations that are sold get", "Station", "Currency")
	for _, s := range where(r.GetStations(), func(s *pb.StationOutcome) bool { return s.Price != nil }) {
		name := joined(s.GetStation(), s.GetCallSign())
		if f.mark("payout", name, &s.Payout); s.Profit != nil {
			f.mark("value to its owner", name, new(s.GetPayout()-s.GetProfit()))
		}
	}
	finding := fmt.Sprintf("the auction buys %s for %s", count(r.GetStationsSold(), "station"), number(r.GetTotalPayout()))
	if r.GetFailedAtOutset() {
		finding = "the auction fails at the outset, since the stations that stay out do not fit"
	} else if r.ValueSold != nil {
		finding += ", and their owners value them at " + number(r.GetValueSold())
	}
	return &story{"A reverse auction", finding, []string{repackingAssumed, clockAssumed, "A station without a bid in the settings bids its value."}, charts(f)}
}

func payoutsByDraw(draws []*pb.DrawSummary) figure {
	f := bars("Payouts in each draw of values, with the range over equilibria", "Draw", payouts)
	for _, d := range draws {
		f.mark("truthful", d.GetDraw(), &d.TruthfulPayout)
		f.mark("strategic", d.GetDraw(), d.MeanPayout, d.MinPayout, d.MaxPayout)
	}
	return f
}

func tellEquilibria(r *pb.FindEquilibriaResponse) *story {
	total, gains := bars("Payouts, with the range over equilibria", "Bidding", payouts), bars("What owners gain, with the range over equilibria", "Owner", "Gain over truthful bidding (currency)")
	total.mark("", "truthful", r.TruthfulPayout)
	total.mark("", "strategic", r.MeanPayout, r.MinPayout, r.MaxPayout)
	for _, o := range r.GetOwners() {
		gains.mark("", o.GetOwner(), o.MeanGain, o.MinGain, o.MaxGain)
	}
	s := &story{
		"Strategic bidding in a reverse auction", "no equilibrium in pure strategies was found, and truthful bidding pays " + number(r.GetTruthfulPayout()),
		[]string{repackingAssumed, clockAssumed, "Owners know all values. One with several stations bids each one's value or withholds it, but never all.", "Equilibria with the same payouts count once in a mean."},
		charts(total, gains),
	}
	if r.MeanPayout != nil {
		s.finding = fmt.Sprintf("when owners bid strategically the mean payout %s, from %s to %s", moves(r.PayoutChange), number(r.GetTruthfulPayout()), number(r.GetMeanPayout()))
	}
	if !r.GetComplete() {
		s.finding += ", but the search may have missed equilibria"
	}
	if len(r.GetDraws()) > 1 {
		s.charts = append(s.charts, payoutsByDraw(r.GetDraws()).Chart)
	}
	return s
}

func tellEfficiency(r *pb.SolveEfficientOutcomeResponse) *story {
	f, best := bars("The value that goes off the air", "Outcome", "Value of the stations sold (currency)"), "the efficient outcome"
	if !r.GetProved() {
		best = "the best outcome found"
		f.mark("", "the least possible", &r.ValueSoldBound)
	}
	f.mark("", best, &r.ValueSold)
	f.mark("", "the truthful auction", r.AuctionValueSold)
	finding := fmt.Sprintf("%s sells stations worth %s", best, number(r.GetValueSold()))
	if r.ValueLossRatio != nil {
		finding += fmt.Sprintf(", and the truthful auction gives up %s more", percent(r.GetValueLossRatio()-1))
	}
	if !r.GetProved() {
		finding += "; no outcome can sell less than " + number(r.GetValueSoldBound())
	}
	return &story{"The auction's efficiency", finding, []string{repackingAssumed, clockAssumed, "In the auction, every station bids its value."}, charts(f)}
}

func tellUncertainty(r *pb.SolveBidsUnderUncertaintyResponse) *story {
	const doubt, profit = "Standard deviation of the rival's value (currency)", "Expected profit (currency)"
	best, curves := lines("Profit as doubt grows", doubt, profit), lines("Profit at each bid, by standard deviation", "Bid for the dearer station", profit)
	var bids []string
	for _, b := range r.GetBestBids() {
		best.plot("best bid", b.GetStandardDeviation(), &b.ExpectedProfit)
		best.plot("truthful", b.GetStandardDeviation(), &b.TruthfulProfit)
		best.plot("withholding", b.GetStandardDeviation(), &b.WithholdingProfit)
		bids = append(bids, fmt.Sprintf("%s at a standard deviation of %s", number(b.GetBid()), number(b.GetStandardDeviation())))
	}
	for _, p := range r.GetProfits() {
		curves.plot(number(p.GetStandardDeviation()), p.GetBid(), &p.ExpectedProfit)
	}
	if len(bids) > 2 {
		bids = []string{bids[0], bids[len(bids)-1]}
	}
	return &story{"Bidding under uncertainty", "the best bid for the dearer station is " + list(bids), []string{
		"One firm has two of three stations, of which only one can stay on the air.", "The rival bids its value, which the firm knows only by its distribution.",
	}, charts(best, curves)}
}

func tellValues(r *pb.EstimateStationValuesResponse) *story {
	f := scatter("The survey's moments and the model's", "Observed (currency)", "Predicted (currency)")
	for _, m := range r.GetMoments() {
		f.plot(render.Words(m.GetMoment()), m.GetObserved(), &m.Predicted)
	}
	finding := "the cash-flow model is fitted to " + count(len(r.GetMoments()), "moment")
	if len(r.GetFit()) > 0 && r.GetFit()[0].RelativeAbsoluteDeviation != nil {
		finding += ", which it misses by " + percent(r.GetFit()[0].GetRelativeAbsoluteDeviation()) + " of their mean"
	}
	var values []float64
	for _, s := range where(r.GetStations(), func(s *pb.StationValue) bool { return s.Value != nil }) {
		values = append(values, s.GetValue())
	}
	if n := len(values); n > 0 {
		slices.Sort(values)
		finding += fmt.Sprintf(", and the median value of %s is %s", count(n, "station"), number((values[(n-1)/2]+values[n/2])/2))
	}
	return &story{"Station values", finding, []string{
		"Cash flow is a share of advertising revenue, plus other revenue, less fixed cost, plus a normal error.", "The survey's groups are the stations in the table that match them.",
		"A station is worth the larger of a multiple of its cash flow and the value of its licence alone, as in past sales.",
	}, charts(f, payoutsByDraw(r.GetAuctions()))}
}

func init() { tellers = append(tellers, tellAuction) }
