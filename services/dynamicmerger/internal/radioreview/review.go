// Package radioreview handles ReviewRadioMerger: it follows a radio market with and without one merger, and sets the
// merger's immediate effect beside its effect in the long run.
package radioreview

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// defaultEntryWindow is the time within which entry and exit are counted.
const defaultEntryWindow = 1

// review is a request that has been read. Its problem has two states: without the merger and with it.
type review struct {
	problem     radiosolve.Problem
	merger      radiostudy.Merger
	entryWindow float64
	solver      *pb.RadioSolver
}

// Review answers ReviewRadioMerger.
func Review(ctx context.Context, request *pb.ReviewRadioMergerRequest) (*pb.ReviewRadioMergerResponse, error) {
	reader := radiomarket.NewReader(ctx)
	r, err := read(reader, request)
	if err != nil {
		return nil, err
	}
	size, err := r.problem.Measure(r.entryWindow)
	if err != nil {
		return nil, err
	}
	response := &pb.ReviewRadioMergerResponse{Size: size}
	if !request.GetValidateOnly() {
		if err := r.answer(ctx, response, &reader.Warnings); err != nil {
			return nil, err
		}
	}
	response.Warnings = reader.Warnings.List()
	return response, nil
}

func read(reader *radiomarket.Reader, request *pb.ReviewRadioMergerRequest) (review, error) {
	source, err := findMarket(reader, request)
	if err != nil {
		return review{}, err
	}
	market, err := reader.Market(source.Place, source.Message)
	if err != nil {
		return review{}, err
	}
	policy := reader.Policy(market, "policy", request.GetPolicy())
	merger := readMerger(reader, market, request.GetMerger())
	if err := reader.Faults.Err(); err != nil {
		return review{}, err
	}

	outlook := radiosolve.Outlook(radiosolve.HorizonsOrDefault(request.GetHorizons()), request.GetSimulation(), request.GetSeed())
	outlook.Discounted = true
	return review{
		problem: radiosolve.Problem{
			Market:        market,
			FurtherStates: []radio.State{market.Start.AfterAcquisition(merger.Buyer, merger.Format)},
			Policies:      []radio.Policy{policy},
			Outlook:       outlook,
		},
		merger:      merger,
		entryWindow: optional.Or(request.EntryWindow, defaultEntryWindow),
		solver:      request.GetSolver(),
	}, nil
}

// findMarket returns the request's own market, or the market that it names in a stored model.
func findMarket(reader *radiomarket.Reader, request *pb.ReviewRadioMergerRequest) (radiomarket.Source, error) {
	hasMarket := request.GetMarket() != nil
	hasModel := request.GetModel() != nil
	if hasMarket == hasModel {
		return radiomarket.Source{}, fault.Invalid("market", "give either this or a model")
	}
	if hasModel {
		return reader.OpenOne(request.GetModel(), request.GetMarketName())
	}
	return radiomarket.Source{
		Place:   radiomarket.Place{Field: "market.", Name: request.GetMarket().GetName()},
		Message: request.GetMarket(),
	}, nil
}

// readMerger takes the first national owner as the acquirer, unless the request names another.
func readMerger(reader *radiomarket.Reader, market radiomarket.Market, given *pb.RadioMerger) radiostudy.Merger {
	var merger radiostudy.Merger
	if len(market.Owners) == 0 {
		reader.Faults.Add(market.Field+"national_owners", "a merger needs a national owner as its acquirer")
	} else if name := given.GetAcquirer(); name != "" {
		merger.Buyer = reader.Find("merger.acquirer", "national owner", name, market.Owners)
	}
	const field = "merger.target_format"
	merger.Format = reader.Find(field, "format", given.GetTargetFormat(), market.Model.Formats)
	if merger.Format >= 0 && market.Start.Local[merger.Format] == 0 {
		reader.Faults.Add(field, "market.local_stations has no owner in %s to buy", text.Quote(given.GetTargetFormat()))
	}
	return merger
}
