package dynamicmerger

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/history"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

const (
	defaultMonthlyDiscount = 0.004
	// weakF is Staiger and Stock's rule of thumb, and fewClusters the number below which clustered errors run small.
	weakF, fewClusters = 10, 20
)

func (s *supplyCall) report(fit *supply.Result) (*pb.EstimateRadioSupplyResponse, error) {
	r := new(pb.EstimateRadioSupplyResponse)
	for k, g := range fit.Groups {
		s.addGroup(r, k, g)
	}
	if fit.Idle > 0 {
		s.Warnings.Note(idleStations, fmt.Sprint(fit.Idle, " rows"))
	}
	if s.covariance == nil {
		s.Warnings.Note(demandAsKnown, "covariances")
	}
	var markets []*pb.RadioMarket
	for k, f := range fit.Markets {
		name := s.markets[k].name
		if !(f.PriceScale >= 1e-15 && f.PriceScale <= 1e15) {
			s.market.Reject(s.markets[k].months[0][0].row, "market %s has no price scale: it needs a row with positive revenue and advertising, at which the price slope leaves a positive price", text.Quote(name))
		}
		for _, format := range f.Unseen {
			s.Warnings.Note(formatNotSeen, text.Quote(s.formats[format])+" in "+text.Quote(name))
		}
		markets = append(markets, s.fitted(k, f, fit.Groups[s.markets[k].group]))
		for a, format := range s.formats {
			r.Markets = append(r.Markets, &pb.RadioSupplyMarket{Market: name, Format: format, PriceScale: f.PriceScale, Utility: f.Utility[a], MarginalCost: f.MarginalCost[a]})
			for b, weight := range s.problem.Markets[k].FormatWeights[a] {
				r.FormatWeights = append(r.FormatWeights, &pb.RadioFormatWeight{Market: name, Format: format, OtherFormat: s.formats[b], Weight: weight})
			}
		}
	}
	r.Model, r.Warnings = s.newModel(markets, s.request.GetDemand().GetWarningCodes()), s.Warnings.List()
	return r, s.Faults.Err()
}

func (s *supplyCall) addGroup(r *pb.EstimateRadioSupplyResponse, k int, g supply.Group) {
	for _, p := range g.Parameters {
		row := newParameter(p.Name, p.Value, p.StandardError, p.SupplyError, s.request.Level)
		row.MarketGroup, row.ToFormat = s.groups[k], named(s.formats, p.Format)
		if r.Parameters = append(r.Parameters, row); row.Estimate == nil {
			s.Warnings.Note(notIdentified, text.Printable(p.Name)+" in "+s.groupName(k))
		}
	}
	row := &pb.RadioSupplyFit{MarketGroup: s.groups[k], RowCount: result.Count(g.Rows), FirstStageFStatistic: result.Defined(g.FirstStageF)}
	if r.Fits = append(r.Fits, row); g.Restrictions > 0 && g.Overidentification >= 0 {
		row.OveridentificationStatistic = result.Defined(g.Overidentification)
		if row.OveridentificationPValue = result.Defined(distuv.ChiSquared{K: float64(g.Restrictions)}.Survival(g.Overidentification)); row.GetOveridentificationPValue() < 0.01 {
			s.Warnings.Note(overidentified, s.groupName(k))
		}
	}
	if g.FirstStageF < weakF {
		s.Warnings.Note(weakInstruments, fmt.Sprintf("%s (F = %.3g)", s.groupName(k), g.FirstStageF))
	}
	if g.Clusters < fewClusters {
		s.Warnings.Note(tooFewClusters, fmt.Sprint(g.Clusters, " clusters in ", s.groupName(k)))
	}
}

// fitted returns a market in its last month.
func (s *supplyCall) fitted(k int, f supply.Fitted, g supply.Group) *pb.RadioMarket {
	series, stage := s.markets[k], s.stage(s.markets[k])
	if g.Slope > 0 {
		s.Warnings.NoteOnce(wrongSign, "a price of advertising that rises with its quantity")
	}
	allowed := func(costs []float64) []float64 {
		costs = slices.Clone(costs)
		for f, cost := range costs {
			if costs[f] = max(cost, 0); cost < 0 {
				s.Warnings.NoteOnce(wrongSign, "a negative marginal cost")
			}
		}
		return costs
	}
	stage.FormatUtility, stage.FormatMarginalCosts, stage.PriceScale, stage.PriceSlope = f.Utility, allowed(f.MarginalCost), &f.PriceScale, min(g.Slope, 0)
	for _, row := range s.problem.Markets[k].FormatWeights {
		stage.FormatWeights = append(stage.FormatWeights, &pb.RadioFormatWeights{Weights: row})
	}
	m := &pb.RadioMarket{
		Name: series.name, Formats: s.formats, StageGame: &pb.RadioMarket_QuantityCompetition{QuantityCompetition: stage}, DiscountRate: optional.Or(s.request.DiscountRate, defaultMonthlyDiscount),
		MarginalCostSynergy: &pb.RadioMarginalCostSynergy{SameFormat: max(g.Synergy, -slices.Min(stage.FormatMarginalCosts))},
	}
	if m.GetMarginalCostSynergy().GetSameFormat() != g.Synergy {
		s.Warnings.NoteOnce(wrongSign, "a synergy that takes marginal cost below 0")
	}
	var stations []history.Station
	for _, e := range series.months[len(series.months)-1] {
		if format := s.formatOf(e, s.formats); e.fringe {
			if m.Fringe == nil {
				m.Fringe = &pb.RadioFringe{Stations: make([]int32, len(s.formats)), Quality: floats.SubTo(make([]float64, len(s.formats)), f.FringeUtility, f.Utility), MarginalCost: allowed(f.FringeMarginalCost)}
			}
			m.Fringe.Stations[format]++
		} else {
			stations = append(stations, history.Station{Owner: slices.Index(s.owners[k], e.owner), Format: format})
		}
	}
	setState(m, s.owners[k], (&history.History{Owners: s.owners[k]}).State(stations, len(s.formats)))
	return m
}
