package radiogame

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// stateRows lays states of an equilibrium out as the tables of a response.
type stateRows struct {
	market      radiomarket.Market
	equilibrium *radio.Equilibrium
	response    *pb.SolveRadioGameResponse
}

// add describes one state in every table.
func (r stateRows) add(ctx context.Context, name string, state radio.State) error {
	at, err := r.equilibrium.At(state)
	if err != nil {
		return err
	}
	row := &pb.RadioStateResult{State: name, Description: state.Describe(r.market.Model.Formats)}
	radiosolve.SetMeasures(row, "", at.Outcome)
	r.response.States = append(r.response.States, row)
	r.addNationalOwners(name, state, at)
	r.addLocalOwners(name, state, at)
	r.addAcquisitions(name, at)
	r.addRepositionings(name, at)
	return ctx.Err()
}

func (r stateRows) addNationalOwners(name string, state radio.State, at *radio.Situation) {
	for k, owner := range at.National {
		r.response.NationalOwners = append(r.response.NationalOwners, &pb.RadioNationalOwnerResult{
			State:          name,
			Owner:          r.market.Owners[k],
			Portfolio:      radio.DescribeStations(state.National[k], r.market.Model.Formats),
			Stations:       result.Count(radiostudy.CountStations(state.National[k])),
			Value:          owner.Value,
			MyopicValue:    owner.StaticValue,
			VariableProfit: owner.VariableProfit,
			FixedCost:      owner.FixedCost,
			RevenueShare:   owner.RevenueShare,
		})
	}
}

func (r stateRows) addLocalOwners(name string, state radio.State, at *radio.Situation) {
	for format, owner := range at.Local {
		if state.Local[format] == 0 {
			continue
		}
		r.response.LocalOwners = append(r.response.LocalOwners, &pb.RadioLocalOwnerResult{
			State:          name,
			Format:         r.market.Model.Formats[format],
			Stations:       result.Count(state.Local[format]),
			Value:          owner.Value,
			MyopicValue:    owner.StaticValue,
			VariableProfit: owner.VariableProfit,
			FixedCost:      owner.FixedCost,
			RevenueShare:   owner.RevenueShare,
		})
	}
}

func (r stateRows) addAcquisitions(name string, at *radio.Situation) {
	for _, deal := range at.Deals {
		seller := at.Local[deal.Format]
		row := &pb.RadioAcquisitionResult{
			State:        name,
			Acquirer:     r.market.Owners[deal.Buyer],
			TargetFormat: r.market.Model.Formats[deal.Format],
			Price:        seller.Value,
			MyopicPrice:  seller.StaticValue,
			Premium:      result.Defined(radiostudy.Premium(seller)),
			RefusedBy:    radiosolve.RefusedBy(deal.Refusal),
			Probability:  deal.Probability,
			Rate:         deal.Rate,
		}
		if deal.Refusal == radio.NotRefused {
			row.Gain = &deal.Gain
		}
		r.response.Acquisitions = append(r.response.Acquisitions, row)
	}
}

func (r stateRows) addRepositionings(name string, at *radio.Situation) {
	for _, change := range at.Changes {
		owner := radiomarket.LocalOwner
		if change.Owner != radio.LocalOwner {
			owner = r.market.Owners[change.Owner]
		}
		r.response.Repositionings = append(r.response.Repositionings, &pb.RadioRepositioningResult{
			State:       name,
			Owner:       owner,
			FromFormat:  r.market.Model.Formats[change.From],
			ToFormat:    r.market.Model.Formats[change.To],
			Gain:        change.Gain,
			Probability: change.Probability,
			Rate:        change.Rate,
		})
	}
}
