package radiocosts

import (
	"fmt"
	"math"
	"slices"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
)

// market is a market of the stored model, joined with its history.
type market struct {
	// source holds a copy of the stored market in its first observed state, without any chances to move.
	source radiomarket.Source
	record record
	data   estimate.Market
}

// readMarkets joins each market in the table with the stored market of the same name. It leaves out a market whose
// history is at fault, and returns an error only for a size past a limit or a table that cannot be read.
func (in input) readMarkets(sources []radiomarket.Source) ([]market, error) {
	var markets []market
	for _, series := range in.stations.Markets {
		k := slices.IndexFunc(sources, func(s radiomarket.Source) bool { return text.ID(s.Name) == series.Name })
		if k < 0 {
			in.stations.Columns.Market.Reject(series.FirstRow(), "the model has no market %s; %s",
				text.Quote(series.Name), text.Suggest(series.Name, radiomarket.Names(sources)))
			continue
		}
		source := sources[k]
		r, sound := in.readRecord(series, source.Message.GetFormats(), storedOwners(source.Message))
		if !sound {
			continue
		}
		if len(r.history.Snapshots) < 2 || len(r.history.Stations) == 0 {
			in.stations.Columns.Market.Reject(series.FirstRow(), "market %s needs a station outside the fringe in two months or more",
				text.Quote(series.Name))
			continue
		}
		if len(markets) > 0 && !slices.Equal(source.Message.GetFormats(), markets[0].source.Message.GetFormats()) {
			in.Faults.Add(source.Field+"formats", "every market needs the same formats, in the same order")
			continue
		}
		m, err := in.join(series, source, r)
		if err != nil {
			return nil, err
		}
		markets = append(markets, m)
	}
	for _, source := range sources {
		unused := !in.stations.HasMarket(text.ID(source.Name))
		in.Warnings.NoEffect(unused, "the model's market "+text.Quote(source.Name), "it has no stations in the table")
	}
	return markets, nil
}

func storedOwners(stored *pb.RadioMarket) []string {
	var names []string
	for _, owner := range stored.GetNationalOwners() {
		names = append(names, owner.GetName())
	}
	return panel.OwnerIDs(names)
}

// join puts a stored market in its first observed state, and reads it.
func (in input) join(series panel.Series, source radiomarket.Source, r record) (market, error) {
	formats := len(source.Message.GetFormats())
	if err := checkSize(series.Name, formats, r.history); err != nil {
		return market{}, err
	}
	in.compareStations(series, source.Message)

	source.Message = proto.CloneOf(source.Message)
	source.Message.Name = source.Name
	source.Message.Acquisition = nil
	source.Message.Repositioning = nil
	radiomarket.SetState(source.Message, r.history.Owners, r.stateAt(0, formats))
	atStart, err := in.MarketWithoutWarnings(source)
	if err != nil {
		return market{}, err
	}
	policy := in.Policy(atStart, "policy", in.request.GetPolicy())
	ownershipCap := optional.Or(policy.OwnershipCap, math.MaxInt)
	in.rejectContradictions(r, ownershipCap)
	return market{
		source: source,
		record: r,
		data: estimate.Market{
			Model:        atStart.Model,
			History:      r.history,
			OwnershipCap: ownershipCap,
			Group:        series.Group,
		},
	}, nil
}

// checkSize refuses a market that the estimator cannot hold.
func checkSize(name string, formats int, h *history.History) error {
	what := "market " + text.Quote(name)
	switch {
	case formats > estimate.MaxFormats:
		return fault.TooLarge("the model", formats, estimate.MaxFormats, "formats", "pool some")
	case len(h.Owners) > estimate.MaxNationalOwners:
		return fault.TooLarge(what, len(h.Owners), estimate.MaxNationalOwners, "national owners",
			"put the smaller ones' stations in the fringe")
	case len(h.Stations) > estimate.MaxStations:
		return fault.TooLarge(what, len(h.Stations), estimate.MaxStations, "stations outside the fringe", "put the smaller ones in it")
	}
	return nil
}

// compareStations warns if the table's last month and the stored market disagree on how many stations are outside the
// fringe, or in it. A stored market may leave out the former, and a table the latter.
func (in input) compareStations(series panel.Series, stored *pb.RadioMarket) {
	storedOutside := total(stored.GetLocalStations())
	for _, owner := range stored.GetNationalOwners() {
		storedOutside += total(owner.GetStations())
	}
	storedFringe := total(stored.GetFringe().GetStations())
	outside := len(series.Last().OutsideFringe())
	fringe := len(series.Last()) - outside

	outsideDiffers := storedOutside > 0 && outside != storedOutside
	fringeDiffers := fringe > 0 && fringe != storedFringe
	if outsideDiffers || fringeDiffers {
		place := fmt.Sprintf("%s (%d and %d, against %d and %d)", text.Quote(series.Name), outside, fringe, storedOutside, storedFringe)
		in.Warnings.Note(stationsDiffer, place)
	}
}

func total(counts []int32) int {
	sum := 0
	for _, count := range counts {
		sum += int(count)
	}
	return sum
}
