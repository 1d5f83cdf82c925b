package radiocosts

import (
	"google.golang.org/protobuf/proto"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// storedMarkets returns copies of the stored markets, in their first or their last observed state as the request asks.
func (e *estimation) storedMarkets() []*pb.RadioMarket {
	var markets []*pb.RadioMarket
	for _, m := range e.markets {
		stored := proto.CloneOf(m.source.Message)
		if !e.request.GetStartFromFirstMonth() {
			radiomarket.SetState(stored, m.record.history.Owners, m.record.lastState(len(stored.GetFormats())))
		}
		markets = append(markets, stored)
	}
	return markets
}

// setCosts writes the costs of an estimated model into a stored market.
func setCosts(stored *pb.RadioMarket, model radio.Model) {
	stored.Myopic = false
	stored.FixedCost = &pb.RadioFixedCost{
		PerStation:        model.FixedCost.PerStation,
		FormatExponent:    &model.FixedCost.FormatExponent,
		PortfolioExponent: &model.FixedCost.PortfolioExponent,
		NationalFactor:    &model.FixedCost.NationalFactor,
	}
	stored.Acquisition = storedAcquisition(model.Acquisition)
	stored.Repositioning = storedRepositioning(model)
}

// storedAcquisition returns nil if no chance to acquire ever comes. The estimator gives all formats the same terms.
func storedAcquisition(a radio.Acquisition) *pb.RadioAcquisition {
	if !(a.ArrivalRate > 0) {
		return nil
	}
	return &pb.RadioAcquisition{
		ArrivalRate:         a.ArrivalRate,
		Cost:                a.Terms[0].Cost,
		ShockScale:          a.Terms[0].ShockScale,
		CostPerProfit:       a.PerProfit.Cost,
		ShockScalePerProfit: a.PerProfit.ShockScale,
	}
}

// storedRepositioning returns nil if no station can change its format. The message takes the terms of the first change,
// and has an override for each change with other terms.
func storedRepositioning(model radio.Model) *pb.RadioRepositioning {
	changes := append(
		possibleChanges(pb.RadioOwnerType_RADIO_OWNER_TYPE_NATIONAL, model.NationalRepositioning),
		possibleChanges(pb.RadioOwnerType_RADIO_OWNER_TYPE_LOCAL, model.LocalRepositioning)...,
	)
	if len(changes) == 0 {
		return nil
	}
	first := changes[0]
	stored := &pb.RadioRepositioning{
		ArrivalRate:         model.NationalRepositioning.ArrivalRate,
		LocalArrivalRate:    &model.LocalRepositioning.ArrivalRate,
		Cost:                first.terms.Cost,
		ShockScale:          first.terms.ShockScale,
		CostPerProfit:       first.perProfit.Cost,
		ShockScalePerProfit: first.perProfit.ShockScale,
	}
	for _, c := range changes {
		if c.terms != first.terms {
			stored.Overrides = append(stored.Overrides, &pb.RadioRepositioningOverride{
				OwnerType:  c.ownerType,
				FromFormat: model.Formats[c.from],
				ToFormat:   model.Formats[c.to],
				Cost:       &c.terms.Cost,
				ShockScale: &c.terms.ShockScale,
			})
		}
	}
	return stored
}

// change is one kind of owner's move from one format to another.
type change struct {
	ownerType        pb.RadioOwnerType
	from, to         int
	terms, perProfit radio.Terms
}

func possibleChanges(ownerType pb.RadioOwnerType, kind radio.Repositioning) []change {
	if !(kind.ArrivalRate > 0) {
		return nil
	}
	var changes []change
	for from, row := range kind.Terms {
		for to, terms := range row {
			if to != from {
				changes = append(changes, change{
					ownerType: ownerType,
					from:      from,
					to:        to,
					terms:     terms,
					perProfit: kind.PerProfit,
				})
			}
		}
	}
	return changes
}
