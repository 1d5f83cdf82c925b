package wording

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

var surpluses = []struct {
	whose string
	of    func(*pb.RadioPathPoint) float64
}{
	{"Total", (*pb.RadioPathPoint).GetTotalSurplus},
	{"Producers'", (*pb.RadioPathPoint).GetProducerSurplus},
	{"Listeners'", (*pb.RadioPathPoint).GetListenerSurplus},
	{"Advertisers'", (*pb.RadioPathPoint).GetAdvertiserSurplus},
}

// SurplusCharts draws each surplus over time, with a line for each regime. A surplus that is 0 throughout gets no chart.
func SurplusCharts(path []*pb.RadioPathPoint) []story.Figure {
	regimes, byRegime := story.Group(path, (*pb.RadioPathPoint).GetRegime)
	var figures []story.Figure
	for _, surplus := range surpluses {
		if !slices.ContainsFunc(path, func(p *pb.RadioPathPoint) bool { return surplus.of(p) != 0 }) {
			continue
		}
		figure := story.Lines(surplus.whose+" surplus over time", "Time from now (the discount rate's unit)", "Currency per unit of time")
		for _, regime := range regimes {
			plotSumOverMarkets(figure, regime, byRegime[regime], surplus.of)
		}
		figures = append(figures, figure)
	}
	return figures
}

func plotSumOverMarkets(figure story.Figure, regime string, path []*pb.RadioPathPoint, surplus func(*pb.RadioPathPoint) float64) {
	horizons, byHorizon := story.Group(path, func(p *pb.RadioPathPoint) string { return fmt.Sprint(p.GetHorizon()) })
	for _, horizon := range horizons {
		markets := byHorizon[horizon]
		sum := 0.0
		for _, market := range markets {
			sum += surplus(market)
		}
		figure.Plot(regime, markets[0].GetHorizon(), &sum)
	}
}

// RegimesFinding says how total surplus at the last horizon differs from that under the first regime. It returns "" if
// no regimes were compared.
func RegimesFinding(totals []*pb.RadioRegimeTotal, solves []*pb.RadioSolve) string {
	if len(totals) == 0 || len(solves) == 0 {
		return ""
	}
	latest := slices.MaxFunc(totals, func(a, b *pb.RadioRegimeTotal) int { return cmp.Compare(a.GetHorizon(), b.GetHorizon()) })
	var changes []string
	for _, total := range totals {
		if total.GetHorizon() == latest.GetHorizon() {
			changes = append(changes, fmt.Sprintf("%s under %q", story.Moves(total.TotalSurplusChange), total.GetRegime()))
		}
	}
	return fmt.Sprintf("beside %q, total surplus at time %s %s",
		solves[0].GetRegime(), story.Number(latest.GetHorizon()), story.List(changes))
}
