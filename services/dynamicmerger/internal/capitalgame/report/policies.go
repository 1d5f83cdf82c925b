package report

import (
	"fmt"

	"github.com/mergerlab/mergerlab/internal/story"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

func tellPolicies(_ *pb.SearchCapitalPoliciesRequest, r *pb.SearchCapitalPoliciesResponse) story.Story {
	s := story.Story{
		Title:       "Merger policies ranked",
		Finding:     "no policy could be ranked",
		Assumptions: gameAssumed,
	}
	ranked := story.Where(r.GetPolicies(), func(p *pb.RankedCapitalPolicy) bool { return p.Rank != nil })
	if len(ranked) == 0 {
		return s
	}
	best := ranked[0]
	worst := ranked[len(ranked)-1]
	s.Finding = fmt.Sprintf("of the %d ranked, the best policy is %q, with an objective of %s against %s for the worst, %q",
		len(ranked), best.GetName(), story.Number(best.GetObjectiveValue()), story.Number(worst.GetObjectiveValue()), worst.GetName())
	tied := story.Where(ranked, func(p *pb.RankedCapitalPolicy) bool { return p.GetRank() == best.GetRank() })
	if len(tied) > 1 {
		s.Finding += fmt.Sprintf("; %d share the first rank", len(tied))
	}
	s.Charts = policyCharts(ranked)
	return s
}

// policyCharts takes at least one policy, from best to worst.
func policyCharts(ranked []*pb.RankedCapitalPolicy) []story.Figure {
	title := "Policies beside the best"
	// The page would otherwise keep the longest bars, which are those of the worst policies.
	if len(ranked) > story.MostCategories {
		title = fmt.Sprintf("The %d best of %d policies", story.MostCategories, len(ranked))
		ranked = ranked[:story.MostCategories]
	}
	losses := story.Bars(title, "Policy", "Objective, less the best one's (currency)")
	mergers := story.Bars("How often firms merge under them", "Policy", "Long-run chance in a period").InPercent()
	for _, p := range ranked {
		losses.Mark("", p.GetName(), new(p.GetObjectiveValue()-ranked[0].GetObjectiveValue()))
		mergers.Mark("", p.GetName(), &p.MergerProbability)
	}
	return []story.Figure{losses, mergers}
}
