// Package equilibria handles FindEquilibria, which finds how the owners of several stations would bid and what that costs,
// at each of some draws of values.
//
// [Find] reads its own region. A handler that has a region already, such as one that takes each market in turn, calls
// [InRegion].
package equilibria

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// defaultStarts is the number of profiles from which best responses are followed.
const defaultStarts = 8

var (
	incompleteSearch = result.Warning("INCOMPLETE_SEARCH",
		"Best responses were followed from %s. What was found are equilibria, but there may be others, with payouts outside this range.")
	noStrategicOwner = result.Warning("NO_STRATEGIC_OWNER",
		"No owner has several stations %s, so all bid truthfully.")
)

// Find answers a request.
func Find(ctx context.Context, r *pb.FindEquilibriaRequest) (*pb.FindEquilibriaResponse, error) {
	in := new(intake.New(ctx))
	area, auction, err := rules.Read(ctx, in, r)
	if err != nil {
		return nil, err
	}
	return InRegion(ctx, in, area, auction, r)
}

// InRegion answers a request in a region and an auction that have been read through the intake. It ignores the fields of
// the request that those two came from. The response has all the intake's warnings.
func InRegion(
	ctx context.Context, in *intake.Intake, area *region.Region, auction clock.Auction, r *pb.FindEquilibriaRequest,
) (*pb.FindEquilibriaResponse, error) {
	game, owners := readGame(in, area, auction, r)
	drawn, err := readDraws(ctx, in, area, auction, r)
	if err != nil {
		return nil, err
	}
	game.Listed = max(1, maxRows/len(drawn))
	ties := rules.NewTies(area, auction.OpeningPrice)
	for _, d := range drawn {
		ties.Note(in, auction.Truthful(d.Values))
	}
	in.Warnings.NoEffect(area.HasBids(), "the column of bids", "the game decides them")
	how := readSearch(in, r)

	// Measure the game, which is all that a request for validation gets.
	if err := checkStrategies(game, owners); err != nil {
		return nil, err
	}
	if how.exhaustive && !r.GetValidateOnly() {
		if err := checkProfiles(game, len(drawn)); err != nil {
			return nil, err
		}
	}
	noteTrivialGame(in, area, game)
	response := &pb.FindEquilibriaResponse{
		Profiles:         min(game.Profiles(), math.MaxFloat64),
		Owners:           ownerRows(game, owners),
		SatSolver:        auction.Checker.Solver.Name(),
		InterferenceForm: area.InterferenceForm,
	}

	if !r.GetValidateOnly() {
		solutions, err := how.solve(ctx, *game, drawn)
		if err != nil {
			return nil, err
		}
		response.Complete = how.exhaustive
		if !how.exhaustive {
			in.Warnings.Note(incompleteSearch, fmt.Sprint(how.starts, " of the profiles"))
		}
		e := encoder{
			in:       in,
			area:     area,
			game:     game,
			owners:   owners,
			response: response,
		}
		e.addSolutions(drawn, solutions)
	}

	// The owners with most choice come first.
	slices.SortStableFunc(response.Owners, func(a, b *pb.OwnerSummary) int {
		return cmp.Compare(b.GetStrategyCount(), a.GetStrategyCount())
	})
	response.Warnings = in.Warnings.List()
	return response, nil
}

// noteTrivialGame warns if no owner has a choice.
func noteTrivialGame(in *intake.Intake, area *region.Region, game *strategy.Game) {
	if game.Profiles() != 1 {
		return
	}
	if area.Focal == "" {
		in.Warnings.Note(noStrategicOwner, "in the table")
	} else {
		in.Warnings.Note(noStrategicOwner, "in the focal market")
	}
}

// search says how equilibria are looked for: by playing every profile, or by following best responses from some starts.
type search struct {
	exhaustive bool
	starts     int
	seed       uint64
}

func readSearch(in *intake.Intake, r *pb.FindEquilibriaRequest) search {
	how := search{
		exhaustive: r.GetSearch() != pb.Search_SEARCH_BEST_RESPONSE,
		starts:     cmp.Or(int(r.GetStartCount()), defaultStarts),
		seed:       r.GetSeed(),
	}
	in.Warnings.NoEffect(how.exhaustive && r.StartCount != nil, "start_count", "the search is exhaustive")
	return how
}

// solve returns the game's solution at each draw.
func (s search) solve(ctx context.Context, game strategy.Game, drawn []draws.Draw) ([]*strategy.Solution, error) {
	game.Reserve = reserver(ctx, &game, len(drawn))
	if err := game.Reserve(0); err != nil {
		return nil, err
	}
	solveDraw := func(ctx context.Context, n int) (*strategy.Solution, error) {
		if s.exhaustive {
			return game.Enumerate(ctx, drawn[n].Values)
		}
		return game.Search(ctx, drawn[n].Values, s.starts, s.seed)
	}
	var solutions []*strategy.Solution
	err := telemetry.Phase(ctx, "equilibria", func(ctx context.Context) (err error) {
		solutions, err = parallel.Map(ctx, "draws", len(drawn), solveDraw)
		return err
	})
	return solutions, err
}
