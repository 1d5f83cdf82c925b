package dynamicmerger

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"math"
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
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

const (
	defaultDegree, defaultValuePaths = 2, 100
)

// estimation is a call of EstimateRadioGame. Its lists are by market.
type estimation struct {
	*records
	request   *pb.EstimateRadioGameRequest
	problem   estimate.Problem
	sources   []source
	histories []*record
}

func (service) EstimateRadioGame(ctx context.Context, r *pb.EstimateRadioGameRequest) (*pb.EstimateRadioGameResponse, error) {
	e, err := readEstimation(ctx, r)
	if err == nil && r.GetCounterfactual() != nil {
		err = e.checkCounterfactual(ctx)
	}
	if err != nil {
		return nil, err
	}
	e.problem.Reserve = func(bytes float64) error {
		if err := limit.GameMemory.Check("the estimation", limit.Size(bytes), "bytes of simulated values", "lower unseen_changes, give the cap that held, or use fewer formats"); err != nil {
			return err
		}
		return budget.Reserve(ctx, bytes)
	}
	var fit *estimate.Result
	err = telemetry.Phase(ctx, "estimate", func(ctx context.Context) (err error) {
		fit, err = e.problem.Estimate(ctx)
		return err
	})
	if err != nil {
		return nil, e.explain(err)
	}
	response := e.report(fit)
	markets := e.markets()
	for k, m := range markets {
		setCosts(m, fit.Models[k])
	}
	if response.Model = e.newModel(markets, r.GetModel().GetWarningCodes()); r.GetCounterfactual() != nil {
		err = e.addCounterfactual(ctx, response)
	}
	response.Warnings = e.Warnings.List()
	return response, err
}

func readEstimation(ctx context.Context, r *pb.EstimateRadioGameRequest) (*estimation, error) {
	call, e := newRadioCall(ctx), &estimation{request: r}
	sources, err := call.open(r.GetModel(), "")
	if err != nil {
		return nil, err
	}
	p, err := call.readPanel(r.GetStations(), r.GetColumns(), r.GetNationalOwners())
	if err == nil {
		e.records, err = p.readRecords(r.GetAcquisitions())
	}
	if err != nil {
		return nil, err
	}
	e.readOptions()
	for _, s := range p.markets {
		k := slices.IndexFunc(sources, func(m source) bool { return text.ID(m.name) == s.name })
		if k < 0 {
			p.market.Reject(s.months[0][0].row, "the model has no market %s; %s", text.Quote(s.name), text.Suggest(s.name, namesOf(sources)))
		} else if err := e.addMarket(s, sources[k]); err != nil {
			return nil, err
		}
	}
	for _, s := range sources {
		call.Warnings.NoEffect(!slices.ContainsFunc(p.markets, func(m *series) bool { return m.name == text.ID(s.name) }), "the model's market "+text.Quote(s.name), "it has no stations in the table")
	}
	if r.GetClusterByMarket() && len(p.markets) < 2 {
		call.Faults.Add("cluster_by_market", "there is only one market")
	}
	return e, call.Faults.Err()
}

func (e *estimation) readOptions() {
	r, rates := e.request, cmp.Or(e.request.GetArrivalRates(), new(pb.RadioArrivalRates))
	e.problem = estimate.Problem{
		Groups: e.groups, ArrivalRates: [3]float64{optional.Or(rates.Acquisition, 1), optional.Or(rates.NationalRepositioning, 1), optional.Or(rates.LocalRepositioning, 1)},
		Degree: int(optional.Or(r.Degree, defaultDegree)), UnseenChanges: int(r.GetUnseenChanges()), Paths: int(optional.Or(r.PathCount, defaultValuePaths)), Seed: r.GetSeed(),
		ByOwnerType: r.GetRepositioningByOwnerType(), ByChange: r.GetRepositioningByChange(), PerProfit: r.GetPerProfitTerms(),
		Held: r.GetFixedParameters(), ClusterByMarket: r.GetClusterByMarket(),
	}
	for _, name := range slices.Sorted(maps.Keys(e.problem.Held)) {
		if least, most, known := estimate.Bounds(name); !known {
			e.Faults.Add("fixed_parameters", "there is no parameter %s; %s", text.Quote(name), text.Suggest(name, estimate.Names()))
		} else if x := e.problem.Held[name]; x < least || x > most {
			e.Faults.Add("fixed_parameters", "%s is %g, but must be from %g to %g", name, x, least, most)
		}
	}
	rest := proto.CloneOf(cmp.Or(r.GetPolicy(), new(pb.RadioPolicy)))
	if rest.OwnershipCap, rest.CapPreset = nil, 0; proto.Size(rest) > 0 {
		e.Faults.Add("policy", "only ownership_cap and cap_preset can have held in the data")
	}
}

// addMarket puts the model's market in the first observed state, and reads it.
func (e *estimation) addMarket(s *series, from source) error {
	var known []string
	for _, owner := range from.GetNationalOwners() {
		if name := text.ID(owner.GetName()); name != "" && !slices.Contains(known, name) {
			known = append(known, name)
		}
	}
	h, first := e.record(s, from.GetFormats(), e.request.GetNationalOwners(), known), s.months[0][0].row
	switch formats := from.GetFormats(); {
	case h == nil:
		return nil
	case len(h.Snapshots) < 2 || len(h.Stations) == 0:
		e.market.Reject(first, "market %s needs a station outside the fringe in two months or more", text.Quote(s.name))
		return nil
	case len(e.sources) > 0 && !slices.Equal(formats, e.sources[0].GetFormats()):
		e.Faults.Add(from.field+"formats", "every market needs the same formats, in the same order")
		return nil
	case len(formats) > estimate.MaxFormats:
		return fault.TooLarge("the model", len(formats), estimate.MaxFormats, "formats", "pool some")
	case len(h.Owners) > estimate.MaxNationalOwners:
		return fault.TooLarge("market "+text.Quote(s.name), len(h.Owners), estimate.MaxNationalOwners, "national owners", "put the smaller ones' stations in the fringe")
	case len(h.Stations) > estimate.MaxStations:
		return fault.TooLarge("market "+text.Quote(s.name), len(h.Stations), estimate.MaxStations, "stations outside the fringe", "put the smaller ones in it")
	}
	e.compareStations(s, from)
	from.RadioMarket = proto.CloneOf(from.RadioMarket)
	from.Name, from.Acquisition, from.Repositioning = from.name, nil, nil
	setState(from.RadioMarket, h.Owners, h.State(h.Snapshots[0].Stations, len(from.GetFormats())))
	m, err := e.readQuietly(from)
	if err != nil {
		return err
	}
	m.readPolicy("policy", e.request.GetPolicy())
	most := optional.Or(m.Policies[0].OwnershipCap, math.MaxInt)
	e.rejectContradictions(h, most)
	e.sources, e.histories = append(e.sources, from), append(e.histories, h)
	e.problem.Markets = append(e.problem.Markets, estimate.Market{Model: m.Model, History: &h.History, OwnershipCap: most, Group: s.group})
	return nil
}

// explain names the input behind a failure.
func (e *estimation) explain(err error) error {
	if crowded, is := errors.AsType[*estimate.CrowdedError](err); is {
		return status.Errorf(codes.ResourceExhausted, "in market %s, after the month of %s of stations, %s; observe it more often, lower unseen_changes, or put stations in the fringe",
			text.Quote(e.sources[crowded.Market].name), e.Place(e.histories[crowded.Market].entries[crowded.Snapshot][0].row), crowded)
	}
	if long, is := errors.AsType[*estimate.HorizonError](err); is {
		return fault.Invalid(e.sources[long.Market].field+"discount_rate", "%s; check that it is a rate for one month", long)
	}
	if failed, is := errors.AsType[*estimate.MarketError](err); is {
		return fault.Invalid(strings.TrimSuffix(e.sources[failed.Market].field, "."), "%s", text.Printable(failed.Error()))
	}
	if errors.Is(err, estimate.ErrNoMoves) {
		return fault.Invalid("stations", "%s", err)
	} else if errors.Is(err, estimate.ErrImpossible) {
		return fault.Invalid("fixed_parameters", "%s; check any held values against the unit of money, and the arrival rates against the number of moves", err)
	}
	return err
}

// markets returns copies of the model's, in the state that the request asks for.
func (e *estimation) markets() (markets []*pb.RadioMarket) {
	for k, s := range e.sources {
		m, h := proto.CloneOf(s.RadioMarket), e.histories[k]
		if !e.request.GetStartFromFirstMonth() {
			setState(m, h.Owners, h.State(h.Snapshots[len(h.Snapshots)-1].Stations, len(m.GetFormats())))
		}
		markets = append(markets, m)
	}
	return markets
}
