package capitalgame

import (
	"cmp"
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalstudy"
)

// defaultSearchStarts gives each policy the usual start, and the start that is least like it.
const defaultSearchStarts = 2

// Search answers SearchCapitalPolicies: it solves the game under many policies, and ranks them.
func Search(ctx context.Context, r *pb.SearchCapitalPoliciesRequest) (*pb.SearchCapitalPoliciesResponse, error) {
	in, err := readIndustry(ctx, r, r.EntryProbability)
	if err != nil {
		return nil, err
	}
	in.model.OutsideEntrant = r.GetOutsideEntrant()
	comparison := capital.Comparison{
		Starts:   cmp.Or(int(r.GetStartCount()), defaultSearchStarts),
		Seed:     r.GetSeed(),
		Settings: in.settings,
	}
	if r.FromState != nil {
		comparison.From = new(in.readState("from_state", r.GetFromState()))
	}
	candidates, err := in.readCandidates(r)
	if err != nil {
		return nil, err
	}
	if err := in.reserveSearch(ctx, len(candidates), comparison.Starts); err != nil {
		return nil, err
	}

	game, err := in.newGame(ctx)
	if err != nil {
		return nil, err
	}
	policies := make([]capital.Policy, len(candidates))
	for k, c := range candidates {
		policies[k] = toPolicy(game, c.policy)
	}
	var standings []capital.Standing
	err = telemetry.Phase(ctx, "search policies", func(ctx context.Context) (err error) {
		standings, err = game.Compare(ctx, policies, comparison)
		return err
	})
	if err != nil {
		return nil, err
	}
	return in.encodeSearch(ctx, candidates, standings, toObjective(r.GetObjective())), nil
}

func (in *industry) encodeSearch(
	ctx context.Context, candidates []candidate, standings []capital.Standing, objective capital.Objective,
) *pb.SearchCapitalPoliciesResponse {
	response := new(pb.SearchCapitalPoliciesResponse)
	var listed []capital.Standing
	converged := 0
	for k, standing := range standings {
		c := candidates[k]
		if capitalstudy.LimitBinds(standing.LimitProbability) {
			in.Warnings.Note(limitBinds, "the game under "+c.name)
		}
		if c.inFamily && standing.SameAs != k {
			duplicate := &pb.DuplicateCapitalPolicy{Name: c.name, SameAs: candidates[standing.SameAs].name}
			response.Duplicates = append(response.Duplicates, duplicate)
			continue
		}
		listed = append(listed, standing)
		response.Policies = append(response.Policies, policyRow(c, standing, objective))
		if standing.Converged {
			converged++
		} else {
			in.Warnings.Note(notConverged, c.name)
		}
		if standing.MultipleEquilibria {
			in.Warnings.Note(rankDependsOnStart, c.name)
		}
	}

	resolution := capitalstudy.Resolution(standings[0].Tolerance, in.model.DiscountFactor)
	sortByRank(response.Policies, capitalstudy.Rank(listed, objective, resolution))
	response.Converged = converged == len(listed)
	response.Warnings = in.Warnings.List()
	telemetry.Solves(ctx, "dynamicmerger.SearchCapitalPolicies", converged, len(listed))
	return response
}

func policyRow(c candidate, standing capital.Standing, objective capital.Objective) *pb.RankedCapitalPolicy {
	row := &pb.RankedCapitalPolicy{
		Name:               c.name,
		Rule:               ruleName(c.policy),
		ObjectiveValue:     standing.Welfare.Of(objective),
		Converged:          standing.Converged,
		Residual:           standing.Residual,
		Iterations:         result.Count(standing.Iterations),
		MultipleEquilibria: standing.MultipleEquilibria,
	}
	setSummary(row, standing.SteadyState)
	if herfindahl := c.policy.GetHerfindahl(); herfindahl != nil {
		row.Threshold = new(herfindahl.GetThreshold())
	}
	if stock := c.policy.GetCapitalStock(); stock != nil {
		row.TotalAtMost = new(stock.GetTotalAtMost())
		row.TotalAtLeast = stock.TotalAtLeast
		row.EachAtLeast = new(stock.GetEachAtLeast())
	}
	return row
}

// sortByRank gives the rows their ranks, and sorts them from best to worst. Rows of one rank keep their order, and rows
// with no rank come last.
func sortByRank(rows []*pb.RankedCapitalPolicy, ranks []int) {
	for k, rank := range ranks {
		if rank != capitalstudy.Unranked {
			rows[k].Rank = new(result.Count(rank))
		}
	}
	last := result.Count(len(rows) + 1)
	slices.SortStableFunc(rows, func(a, b *pb.RankedCapitalPolicy) int {
		return cmp.Compare(cmp.Or(a.GetRank(), last), cmp.Or(b.GetRank(), last))
	})
}
