// Package report holds the finding and charts of SolveRadioGame.
package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/wording"
)

func init() { story.Register(tell) }

func tell(_ *pb.SolveRadioGameRequest, r *pb.SolveRadioGameResponse) story.Story {
	s := story.Story{
		Title:       "The radio game",
		Finding:     "no state is reported",
		Assumptions: wording.Assumptions(),
	}
	if len(r.GetStates()) == 0 {
		return s
	}
	now := r.GetStates()[0]
	s.Finding = fmt.Sprintf("total surplus is now %s and the HHI %.0f", story.Number(now.GetTotalSurplus()), now.GetHhi())
	if len(r.GetPath()) > 0 {
		last := slices.MaxFunc(r.GetPath(), func(a, b *pb.RadioPathPoint) int { return cmp.Compare(a.GetHorizon(), b.GetHorizon()) })
		s.Finding += fmt.Sprintf(", and at time %s they are expected to be %s and %.0f",
			story.Number(last.GetHorizon()), story.Number(last.GetTotalSurplus()), last.GetHhi())
	}

	prices := story.Bars("What a station costs now", "Deal", "Price (currency)")
	var premiums []float64
	for _, deal := range r.GetAcquisitions() {
		if deal.GetState() != now.GetState() {
			continue
		}
		label := story.Joined(deal.GetAcquirer(), deal.GetTargetFormat())
		prices.Mark("its present profit for ever", label, &deal.MyopicPrice)
		prices.Mark("equilibrium price", label, &deal.Price)
		if deal.Premium != nil {
			premiums = append(premiums, deal.GetPremium())
		}
	}
	if premiums != nil {
		s.Finding += "; a seller's premium over its present profit is " + story.Between(premiums, story.Percent)
	}
	s.Charts = append(wording.SurplusCharts(r.GetPath()), prices)
	return s
}
