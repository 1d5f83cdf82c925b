package equilibria

import (
	"context"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/auction/internal/drawtable"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

const (
	// maxRows is the most rows in each table of equilibria.
	maxRows = 250_000
	// freeDraws is the number of draws that can each have as many profiles as the limit allows.
	freeDraws = 10
)

// These estimate the memory, in bytes, that a call keeps to its end if each draw has a few outcomes.
const (
	// solutionBytes is for one draw's solution, and ownerBytes for each owner's profits in it.
	solutionBytes = 1024
	ownerBytes    = 64
	// rowBytes is for a row in any of the tables of equilibria, of which there are rowTables.
	rowBytes  = 128
	rowTables = 4
	// collectorRoom multiplies these estimates and the game's own, which have no room for the garbage collector.
	collectorRoom = 2
)

// checkStrategies refuses a game in which some owner has too many strategies to list.
func checkStrategies(game *strategy.Game, owners []string) error {
	for k, name := range owners {
		if count := game.Strategies(k); !(count <= strategy.MaxStrategies) {
			return status.Errorf(codes.ResourceExhausted,
				"owner %s has %d stations in play and %.6g strategies, and the limit is %d; set a focal_market or a withholding_order",
				text.Quote(name), len(game.Owners[k]), count, strategy.MaxStrategies)
		}
	}
	return nil
}

// checkProfiles refuses a game that has too many profiles to play them all at every draw.
func checkProfiles(game *strategy.Game, drawCount int) error {
	most := max(1, limit.Profiles.Max()*freeDraws/max(freeDraws, drawCount))
	if profiles := game.Profiles(); profiles > float64(most) {
		return status.Errorf(codes.ResourceExhausted,
			"the game has %.7g profiles, and the limit for this many draws is %d; "+
				"set search to best_response, which may miss equilibria, or set a focal_market, or raise %s",
			profiles, most, limit.Profiles.Flag())
	}
	return nil
}

// reserver returns a function for [strategy.Game.Reserve]. The game tells it the memory that one draw's profiles need. It
// asks for that much for each draw that runs at once, together with the memory of the draws, their solutions and the rows.
func reserver(ctx context.Context, game *strategy.Game, drawCount int) func(bytes float64) error {
	owners := len(game.Owners)
	values := drawtable.Bytes(drawCount, len(game.Auction.Stations))
	solutions := float64(drawCount) * float64(solutionBytes+ownerBytes*owners)
	rows := rowBytes * float64(rowTables*min(maxRows, drawCount*owners))
	kept := values + solutions + rows
	running := float64(min(parallel.Threads(), drawCount))
	return func(bytes float64) error {
		playing := running * bytes
		return budget.Reserve(ctx, collectorRoom*kept+budget.WithChurn(collectorRoom*playing))
	}
}
