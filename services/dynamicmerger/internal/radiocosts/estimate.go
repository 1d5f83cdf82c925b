// Package radiocosts handles EstimateRadioGame: from histories of ownership and formats, and a stored model of the stage
// game, it estimates fixed costs and the costs of moves. It can then compare regimes with the estimated model.
package radiocosts

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/panel"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

const (
	defaultDegree      = 2
	defaultValuePaths  = 100
	defaultArrivalRate = 1
)

// estimation is a request that has been read.
type estimation struct {
	request  *pb.EstimateRadioGameRequest
	stations *panel.Panel
	// markets follows the order of the problem's markets.
	markets []market
	problem estimate.Problem
}

// Estimate answers EstimateRadioGame.
func Estimate(ctx context.Context, r *pb.EstimateRadioGameRequest) (*pb.EstimateRadioGameResponse, error) {
	reader := radiomarket.NewReader(ctx)
	e, err := read(reader, r)
	if err != nil {
		return nil, err
	}
	if r.GetCounterfactual() != nil {
		if err := e.checkCounterfactual(ctx); err != nil {
			return nil, err
		}
	}

	problem := e.problem
	problem.Reserve = func(bytes float64) error { return reserve(ctx, bytes) }
	var fit *estimate.Result
	err = telemetry.Phase(ctx, "estimate", func(ctx context.Context) (err error) {
		fit, err = problem.Estimate(ctx)
		return err
	})
	if err != nil {
		return nil, e.explain(err)
	}

	warnings := &reader.Warnings
	response := e.encode(fit, warnings)
	e.warnOfFit(fit, warnings)
	stored := e.storedMarkets()
	for k, market := range stored {
		setCosts(market, fit.Models[k])
	}
	response.Model = radiomarket.NewModel(stored, r.GetModel().GetWarningCodes(), warnings)
	if r.GetCounterfactual() != nil {
		if err := e.addCounterfactual(ctx, response, warnings); err != nil {
			return nil, err
		}
	}
	response.Warnings = warnings.List()
	return response, nil
}

// reserve asks for the memory of the simulated values, whose size the estimator learns only from the histories.
func reserve(ctx context.Context, bytes float64) error {
	const remedy = "lower unseen_changes, give the cap that held, or use fewer formats"
	if err := limit.GameMemory.Check("the estimation", limit.Size(bytes), "bytes of simulated values", remedy); err != nil {
		return err
	}
	return budget.Reserve(ctx, bytes)
}

func read(reader *radiomarket.Reader, r *pb.EstimateRadioGameRequest) (*estimation, error) {
	sources, err := reader.Open(r.GetModel())
	if err != nil {
		return nil, err
	}
	stations, err := panel.Read(&reader.Intake, r.GetStations(), r.GetColumns(), r.GetNationalOwners())
	if err != nil {
		return nil, err
	}
	in := input{Reader: reader, request: r, stations: stations}
	in.acquisitions, err = in.readAcquisitions()
	if err != nil {
		return nil, err
	}
	in.checkFixedParameters()
	in.checkPolicy()
	markets, err := in.readMarkets(sources)
	if err != nil {
		return nil, err
	}
	if r.GetClusterByMarket() && len(stations.Markets) < 2 {
		reader.Faults.Add("cluster_by_market", "there is only one market")
	}
	e := &estimation{
		request:  r,
		stations: stations,
		markets:  markets,
		problem:  newProblem(r, stations.Groups, markets),
	}
	return e, reader.Faults.Err()
}

// input holds the request's tables, which the readers of its markets all need.
type input struct {
	*radiomarket.Reader
	request      *pb.EstimateRadioGameRequest
	stations     *panel.Panel
	acquisitions acquisitions
}

func (in input) checkFixedParameters() {
	fixed := in.request.GetFixedParameters()
	for _, name := range slices.Sorted(maps.Keys(fixed)) {
		least, most, known := estimate.Bounds(name)
		switch {
		case !known:
			in.Faults.Add("fixed_parameters", "there is no parameter %s; %s", text.Quote(name), text.Suggest(name, estimate.Names()))
		case fixed[name] < least || fixed[name] > most:
			in.Faults.Add("fixed_parameters", "%s is %g, but must be from %g to %g", name, fixed[name], least, most)
		}
	}
}

// checkPolicy rejects any part of the policy but its cap, since the estimator allows for nothing else.
func (in input) checkPolicy() {
	rest := proto.CloneOf(cmp.Or(in.request.GetPolicy(), new(pb.RadioPolicy)))
	rest.OwnershipCap = nil
	rest.CapPreset = pb.RadioCapPreset_RADIO_CAP_PRESET_UNSPECIFIED
	if proto.Size(rest) > 0 {
		in.Faults.Add("policy", "only ownership_cap and cap_preset can have held in the data")
	}
}

func newProblem(r *pb.EstimateRadioGameRequest, groups []string, markets []market) estimate.Problem {
	rates := cmp.Or(r.GetArrivalRates(), new(pb.RadioArrivalRates))
	problem := estimate.Problem{
		Groups: groups,
		ArrivalRates: [...]float64{
			estimate.Acquisition:           optional.Or(rates.Acquisition, defaultArrivalRate),
			estimate.NationalRepositioning: optional.Or(rates.NationalRepositioning, defaultArrivalRate),
			estimate.LocalRepositioning:    optional.Or(rates.LocalRepositioning, defaultArrivalRate),
		},
		Degree:          int(optional.Or(r.Degree, defaultDegree)),
		UnseenChanges:   int(r.GetUnseenChanges()),
		Paths:           int(optional.Or(r.PathCount, defaultValuePaths)),
		Seed:            r.GetSeed(),
		ByOwnerType:     r.GetRepositioningByOwnerType(),
		ByChange:        r.GetRepositioningByChange(),
		PerProfit:       r.GetPerProfitTerms(),
		Held:            r.GetFixedParameters(),
		ClusterByMarket: r.GetClusterByMarket(),
	}
	for _, m := range markets {
		problem.Markets = append(problem.Markets, m.data)
	}
	return problem
}

// explain names the input behind a failure of the estimator.
func (e *estimation) explain(err error) error {
	if crowded, is := errors.AsType[*estimate.CrowdedError](err); is {
		m := e.markets[crowded.Market]
		row := m.record.entries[crowded.Snapshot][0].Row
		return status.Errorf(codes.ResourceExhausted,
			"in market %s, after the month of %s of stations, %s; "+
				"observe it more often, lower unseen_changes, or put stations in the fringe",
			text.Quote(m.source.Name), e.stations.Table.Place(row), crowded)
	}
	if long, is := errors.AsType[*estimate.HorizonError](err); is {
		return fault.Invalid(e.markets[long.Market].source.Field+"discount_rate", "%s; check that it is a rate for one month", long)
	}
	if failed, is := errors.AsType[*estimate.MarketError](err); is {
		field := strings.TrimSuffix(e.markets[failed.Market].source.Field, ".")
		return fault.Invalid(field, "%s", text.Printable(failed.Error()))
	}
	if errors.Is(err, estimate.ErrNoMoves) {
		return fault.Invalid("stations", "%s", err)
	}
	if errors.Is(err, estimate.ErrImpossible) {
		return fault.Invalid("fixed_parameters",
			"%s; check any held values against the unit of money, and the arrival rates against the number of moves", err)
	}
	return err
}
