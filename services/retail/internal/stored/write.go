package stored

import (
	"slices"

	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// Write returns the message for a valid model whose periods are the indices of a calendar. It uses the oldest format
// that can hold the model.
func Write(m *model.Model, calendar period.Calendar) *pb.Model {
	w := newWriter(m)
	message := &pb.Model{
		FormatVersion:  plainFormatVersion,
		Covariates:     pick(m.Covariates, w.shared),
		FirmCovariates: pick(m.Covariates, w.byFirm),
		Firms:          w.firms(m.Firms),
		FirmsAfter:     w.firms(m.FirmsAfter),
	}
	for i, position := range m.Process.Covariates {
		message.CovariateProcess = append(message.CovariateProcess, &pb.CovariateEquation{
			Covariate:   m.Covariates[position],
			Intercept:   m.Process.Intercepts[i],
			Lags:        m.Process.Lags[i],
			Covariances: m.Process.Covariance[i],
		})
	}
	if m.Merger != nil {
		message.Merger = &pb.Merger{
			Firms:      m.Merger.Firms,
			Period:     new(int32(m.Merger.Period)),
			MergedFirm: m.Merger.Name,
		}
		message.RestartEfficiency = m.Merger.Restart
	}
	for _, snapshot := range m.Snapshots {
		message.Snapshots = append(message.Snapshots, w.snapshot(snapshot))
	}
	for _, replicate := range m.Replicates {
		message.Replicates = append(message.Replicates, Write(replicate, calendar))
	}
	if !calendar.Plain() {
		writeCalendar(message, calendar)
	}
	return message
}

// writer writes the parts of one model. The message stores a covariate once for a market if the market's firms share
// it, and otherwise once for each chain.
type writer struct {
	covariates []string
	// shared and byFirm hold the positions of those two kinds of covariate.
	shared, byFirm []int
}

func newWriter(m *model.Model) writer {
	w := writer{covariates: m.Covariates}
	for k := range m.Covariates {
		if differsByFirm(m, k) {
			w.byFirm = append(w.byFirm, k)
		} else {
			w.shared = append(w.shared, k)
		}
	}
	return w
}

// differsByFirm reports whether two firms of some market, the merged firm included, have different values of covariate k.
func differsByFirm(m *model.Model, k int) bool {
	if slices.Contains(m.Process.Covariates, k) {
		return false
	}
	for _, snapshot := range m.Snapshots {
		for _, market := range snapshot.Markets {
			first := market.Chains[0].Covariates[k]
			if market.MergedCovariates != nil && market.MergedCovariates[k] != first {
				return true
			}
			if slices.ContainsFunc(market.Chains, func(c model.Chain) bool { return c.Covariates[k] != first }) {
				return true
			}
		}
	}
	return false
}

// pick returns the values at some positions.
func pick[T any](values []T, positions []int) []T {
	var picked []T
	for _, k := range positions {
		picked = append(picked, values[k])
	}
	return picked
}

func (w writer) snapshot(snapshot model.Snapshot) *pb.Snapshot {
	message := &pb.Snapshot{Period: int32(snapshot.Period)}
	for _, market := range snapshot.Markets {
		message.Markets = append(message.Markets, w.market(market))
	}
	return message
}

func (w writer) market(market model.Market) *pb.MarketState {
	message := &pb.MarketState{
		Market:     market.Name,
		Effect:     market.Effect,
		Covariates: pick(market.Chains[0].Covariates, w.shared),
	}
	if market.EffectAfter != market.Effect {
		message.EffectAfter = new(market.EffectAfter)
	}
	if market.MergedCovariates != nil {
		message.MergedFirmCovariates = pick(market.MergedCovariates, w.byFirm)
	}
	for _, chain := range market.Chains {
		message.Chains = append(message.Chains, &pb.ChainState{
			Firm:         chain.Firm,
			Stores:       result.Count(chain.Stores),
			Efficiency:   result.Defined(chain.Efficiency),
			EfficiencySd: chain.EfficiencySD,
			Covariates:   pick(chain.Covariates, w.byFirm),
		})
	}
	return message
}

func (w writer) firms(firms []model.Firm) []*pb.FirmModel {
	var messages []*pb.FirmModel
	for _, firm := range firms {
		messages = append(messages, w.firm(firm))
	}
	return messages
}

func (w writer) firm(firm model.Firm) *pb.FirmModel {
	message := &pb.FirmModel{
		Firm:               firm.Name,
		Cutoffs:            firm.Cutoffs,
		ExitBarrier:        firm.ExitBarrier,
		Index:              w.function(firm.Index),
		Costs:              w.function(firm.Costs),
		MostStoresObserved: result.Count(firm.MostObserved),
	}
	for _, action := range firm.Actions {
		message.Actions = append(message.Actions, int32(action))
	}
	if efficiency := firm.Efficiency; efficiency != nil {
		message.Efficiency = &pb.EfficiencyProcess{
			FirmEffect:    efficiency.FirmEffect,
			Retention:     efficiency.Retention,
			SizeSpillover: efficiency.SizeSpillover,
			ShockSd:       efficiency.ShockSD,
			StartShift:    efficiency.StartShift,
			StartSlope:    efficiency.StartSlope,
		}
	}
	if revenue := firm.Revenue; revenue != nil {
		message.Revenue = &pb.RevenueModel{
			Terms:            w.function(revenue.Mean),
			ErrorSd:          revenue.ErrorSD,
			ErrorCorrelation: revenue.ErrorCorrelation,
			Margin:           new(revenue.Margin),
		}
	}
	return message
}

func (w writer) function(function []term.Coefficient) []*pb.Term {
	var terms []*pb.Term
	for _, c := range function {
		terms = append(terms, &pb.Term{Name: c.Term.Name(w.covariates), Value: c.Value})
	}
	return terms
}
