package dynamicmerger

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// sides name the plan's two states.
var sides = []string{"without", "with"}

// review is a market whose plan has the states without and with one merger.
type review struct {
	*market
	buyer, format int
	window        float64
	response      *pb.ReviewRadioMergerResponse
}

func (service) ReviewRadioMerger(ctx context.Context, request *pb.ReviewRadioMergerRequest) (*pb.ReviewRadioMergerResponse, error) {
	call := newRadioCall(ctx)
	from, err := source{request.GetMarket(), "market.", request.GetMarket().GetName()}, error(nil)
	if (request.GetMarket() == nil) == (request.GetModel() == nil) {
		return nil, fault.Invalid("market", "give either this or a model")
	} else if request.GetModel() != nil {
		from, err = call.openOne(request)
	}
	if err != nil {
		return nil, err
	}
	m, err := call.readMarket(from.field, from.name, from)
	if err != nil {
		return nil, err
	}
	r := &review{market: m, window: optional.Or(request.EntryWindow, 1), response: new(pb.ReviewRadioMergerResponse)}
	r.readPolicy("policy", request.GetPolicy())
	r.readMerger(request.GetMerger())
	if err := call.Faults.Err(); err != nil {
		return nil, err
	}
	r.States, r.Outlook = append(r.States, r.States[0].AfterAcquisition(r.buyer, r.format)), outlook(request, horizonsOrDefault(request.GetHorizons()))
	r.Outlook.Discounted = true
	if r.response.Size, err = r.measure(r.window); err == nil && !request.GetValidateOnly() {
		err = r.report(ctx, request)
	}
	r.response.Warnings = call.Warnings.List()
	return r.response, err
}

func (r *review) readMerger(merger *pb.RadioMerger) {
	if len(r.owners) == 0 {
		r.reject("national_owners", "a merger needs a national owner as its acquirer")
	} else if name := merger.GetAcquirer(); name != "" {
		r.buyer = r.call.find("merger.acquirer", "national owner", name, r.owners)
	}
	const field = "merger.target_format"
	if r.format = r.call.find(field, "format", merger.GetTargetFormat(), r.Model.Formats); r.format >= 0 && r.States[0].Local[r.format] == 0 {
		r.call.Faults.Add(field, "market.local_stations has no owner in %s to buy", text.Quote(merger.GetTargetFormat()))
	}
}

func (r *review) report(ctx context.Context, request *pb.ReviewRadioMergerRequest) error {
	game, err := r.newGame(ctx)
	if err != nil {
		return err
	}
	s, err := r.solve(ctx, "dynamicmerger.ReviewRadioMerger", game, request, 0, "", len(sides))
	if err != nil {
		return err
	}
	response := r.response
	response.Converged, response.Residual, response.Iterations, response.Solve = &s.row.Converged, &s.row.Residual, &s.row.Iterations, s.row
	var at [2]*radio.Situation
	for k, side := range sides {
		if at[k], err = s.At(r.States[k]); err != nil {
			return err
		}
		response.Path = append(response.Path, r.pathRows(side, s.forecasts[k])...)
	}
	refusal, err := s.Refusal(r.States[0], r.buyer, r.format)
	if err != nil {
		return err
	}
	if slices.ContainsFunc(at[0].Deals, func(d radio.Deal) bool {
		return d.Buyer == r.buyer && d.Format == r.format && d.Rate > 1e-3*r.Model.DiscountRate
	}) {
		r.call.Warnings.Note(mayRecur, r.describe())
	}
	seller := at[0].Local[r.format]
	response.Deal = &pb.RadioDeal{
		Acquirer: r.owners[r.buyer], TargetFormat: r.Model.Formats[r.format], Price: seller.Value, MyopicPrice: seller.StaticValue, Premium: premium(seller),
		RefusedBy: refusals[refusal], GainBeforeCost: at[1].National[r.buyer].Value - at[0].National[r.buyer].Value - seller.Value,
	}
	c, longRun := compare(s.forecasts[1], s.forecasts[0]), len(r.Outlook.Horizons)
	response.Differences = c.rows(r.Outlook, r.name, sides[1])
	r.addEffects(&at[0].Outcome, &at[1].Outcome, &c.base[longRun].Mean, &s.forecasts[1].Points[longRun].Mean, c.difference[longRun].StandardError)
	return telemetry.Phase(ctx, "measure entry", func(ctx context.Context) error { return r.addEntry(ctx, s) })
}

func (r *review) addEffects(now, nowAfter, longRun, longRunAfter *radio.Outcome, noise radio.Outcome) {
	judged := slices.Collect(maps.Values(criteria))
	for _, measure := range radioMeasures {
		m := measure.Measure
		if m == radio.AdvertiserSurplus && !r.twoSided() {
			continue
		}
		row := &pb.RadioMergerEffect{
			Measure: measure.name, Myopic: now[m], MyopicAfter: nowAfter[m], MyopicChange: result.Defined(relative(nowAfter[m]-now[m], now[m])),
			LongRun: longRun[m], LongRunAfter: longRunAfter[m], LongRunChange: result.Defined(relative(longRunAfter[m]-longRun[m], longRun[m])),
			LongRunDifference: longRunAfter[m] - longRun[m], LongRunDifferenceStandardError: standardError(r.Outlook, noise[m]),
		}
		switch blocked, harmful := m.Lowers(now, nowAfter), m.Lowers(longRun, longRunAfter); {
		case !slices.Contains(judged, m):
		case math.Abs(row.GetLongRunDifference()) < 2*noise[m]:
			row.Verdict = "unclear"
		case blocked && harmful:
			row.Verdict = "rightly_blocked"
		case blocked:
			row.Verdict = "over_blocked"
		case harmful:
			row.Verdict = "under_blocked"
		default:
			row.Verdict = "rightly_approved"
		}
		r.response.Effects = append(r.response.Effects, row)
	}
}

func (r *review) addEntry(ctx context.Context, s *solution) error {
	turnovers, err := s.Turnover(ctx, r.Outlook, r.format, r.window, r.States...)
	for k, t := range turnovers {
		r.response.Entry = append(r.response.Entry, &pb.RadioEntry{
			Regime: sides[k], EntryRate: t.EntryRate, ExitRate: t.ExitRate, NetEntryRate: t.EntryRate - t.ExitRate,
			EntryProbability: t.Entry.Mean, EntryProbabilityStandardError: standardError(r.Outlook, t.Entry.StandardError),
			ExitProbability: t.Exit.Mean, ExitProbabilityStandardError: standardError(r.Outlook, t.Exit.StandardError),
		})
	}
	return err
}
