package equilibria

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/tables"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/internal/drawtable"
	"github.com/mergerlab/mergerlab/services/auction/internal/ownership"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
	"github.com/mergerlab/mergerlab/services/auction/strategy"
)

var orders = map[pb.WithholdingOrder]strategy.Order{
	pb.WithholdingOrder_WITHHOLDING_ORDER_HIGHEST_VOLUME_FIRST: strategy.HighestVolumeFirst,
	pb.WithholdingOrder_WITHHOLDING_ORDER_LOWEST_VOLUME_FIRST:  strategy.LowestVolumeFirst,
}

var othersAsOneOwner = result.Warning("OTHERS_AS_ONE_FIRM",
	"All the stations of %s count as one owner's, who may withhold some. If they have different owners, leave their owner empty.")

// readGame returns the game and the names of its owners. It leaves its faults in the intake.
func readGame(in *intake.Intake, area *region.Region, auction clock.Auction, r *pb.FindEquilibriaRequest) (*strategy.Game, []string) {
	limited := rules.IsLimited(in, area, r.GetRepacking())
	area.RequireOwners()
	present := area.Owners()
	multiMarket := readMultiMarketOwners(in, area, present, r.GetMultiMarketOwners())
	tables.NoteDoubtful(&in.Warnings, "owner", present)
	tables.NoteOthers(&in.Warnings, othersAsOneOwner, present)

	stations := make([]ownership.Station, len(area.Stations))
	for k, s := range area.Stations {
		stations[k] = ownership.Station{ID: s.ID, Owner: s.Owner}
	}
	// Profiles and draws ask about the same sets of stations, so they share one cache.
	auction.Checker = auction.Checker.Cached()
	game, owners := ownership.NewGame(auction, stations, multiMarket)
	game.Limited = limited
	game.Underbidding = r.GetUnderbidding()
	game.Order = orders[r.GetWithholdingOrder()]
	return &game, owners
}

// readMultiMarketOwners returns the set of the named owners. Each must be among those present, which are sorted.
func readMultiMarketOwners(in *intake.Intake, area *region.Region, present, names []string) map[string]bool {
	const field = "multi_market_owners"
	in.Warnings.NoEffect(area.Focal == "" && len(names) > 0, field, "there is no focal market")

	ownsOutside := map[string]bool{}
	for k, s := range area.Stations {
		if !area.Counts(k) {
			ownsOutside[s.Owner] = true
		}
	}
	named := map[string]bool{}
	for k, name := range names {
		owner := text.ID(name)
		named[owner] = true
		if _, found := slices.BinarySearch(present, owner); !found && !in.Faults.Full() {
			in.Faults.Add(fmt.Sprintf("%s[%d]", field, k),
				"there is no owner %s in the region; %s", text.Quote(name), text.Suggest(name, present))
		}
		in.Warnings.NoEffect(area.Focal != "" && !ownsOutside[owner], field, text.Quote(name)+" has no station in the rest of the region")
	}
	return named
}

// readDraws returns the draws of values that the request gives or asks for, or else the table's values as one draw. The
// error holds every fault of the request so far.
func readDraws(
	ctx context.Context, in *intake.Intake, area *region.Region, auction clock.Auction, r *pb.FindEquilibriaRequest,
) ([]draws.Draw, error) {
	table := r.GetValueDraws()
	random := r.GetRandomValues()
	values := area.Values(func(int) bool { return table == nil })
	switch {
	case table != nil && random != nil:
		in.Faults.Add("random_values", "give either this or value_draws, not both")
		return nil, in.Faults.Err()
	case table != nil:
		return drawtable.Read(ctx, in, table, area, auction, values)
	case random != nil:
		count := int(random.GetDrawCount())
		if err := drawtable.Admit(ctx, count, len(values)); err != nil {
			return nil, err
		}
		return draws.LogNormal(area.IDs(), values, random.GetLogStandardDeviation(), count, r.GetSeed()), in.Faults.Err()
	default:
		return []draws.Draw{{Values: values}}, in.Faults.Err()
	}
}
