package stored

import (
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/term"
)

// reader reads one Model message. Each replicate within the message gets a reader of its own.
type reader struct {
	faults *fault.List
	dates  periods.Reader
	// prefix is the path of the message within the request, such as "model.".
	prefix  string
	message *pb.Model
	// covariates lists those that a market's firms share, and then those that differ by firm.
	covariates []string
}

// readModel returns a model that has yet to be validated, and is of no use if there are faults.
func readModel(faults *fault.List, dates periods.Reader, prefix string, message *pb.Model) *model.Model {
	r := reader{
		faults:     faults,
		dates:      dates,
		prefix:     prefix,
		message:    message,
		covariates: slices.Concat(message.GetCovariates(), message.GetFirmCovariates()),
	}
	m := &model.Model{Covariates: r.covariates, Merger: r.merger()}
	if len(r.covariates) > term.MaxCovariates {
		r.reject("covariates", "with firm_covariates there are %d, and the limit is %d", len(r.covariates), term.MaxCovariates)
		return m
	}
	r.checkCovariateNames()

	m.Process = r.process()
	m.Firms = r.firms("firms", message.GetFirms())
	m.FirmsAfter = r.firms("firms_after", message.GetFirmsAfter())
	for k, snapshot := range message.GetSnapshots() {
		field := fmt.Sprintf("snapshots[%d]", k)
		m.Snapshots = append(m.Snapshots, r.snapshot(field, snapshot, m))
	}
	for k, replicate := range message.GetReplicates() {
		within := fmt.Sprintf("%sreplicates[%d].", prefix, k)
		m.Replicates = append(m.Replicates, readModel(faults, dates, within, replicate))
	}
	return m
}

// reject records what is wrong with a field of the message.
func (r reader) reject(field, format string, args ...any) {
	r.faults.Add(r.prefix+field, format, args...)
}

func (r reader) merger() *model.Merger {
	merger := r.dates.Merger(r.prefix+"merger", r.message.GetMerger())
	if merger != nil {
		merger.Restart = r.message.GetRestartEfficiency()
	}
	return merger
}

func (r reader) checkCovariateNames() {
	for k, name := range r.covariates {
		if err := term.CheckCovariate(name); err != nil {
			r.reject("covariates", "%s", err)
		} else if slices.Contains(r.covariates[:k], name) {
			r.reject("covariates", "%s is listed twice", text.Quote(name))
		}
	}
}

func (r reader) process() model.Autoregression {
	var process model.Autoregression
	for i, equation := range r.message.GetCovariateProcess() {
		// Only a covariate that firms share may move. Those come first, so the position holds in the whole list too.
		position := slices.Index(r.message.GetCovariates(), equation.GetCovariate())
		if position < 0 || slices.Contains(process.Covariates, position) {
			r.reject(fmt.Sprintf("covariate_process[%d].covariate", i),
				"%s must be one of the model's covariates, and have only one equation", text.Quote(equation.GetCovariate()))
		}
		process.Covariates = append(process.Covariates, position)
		process.Intercepts = append(process.Intercepts, equation.GetIntercept())
		process.Lags = append(process.Lags, equation.GetLags())
		process.Covariance = append(process.Covariance, equation.GetCovariances())
	}
	return process
}

func (r reader) firms(field string, messages []*pb.FirmModel) []model.Firm {
	var firms []model.Firm
	for k, message := range messages {
		firms = append(firms, r.firm(fmt.Sprintf("%s[%d]", field, k), message))
	}
	return firms
}

func (r reader) firm(field string, message *pb.FirmModel) model.Firm {
	firm := model.Firm{
		Name:         text.ID(message.GetFirm()),
		Cutoffs:      message.GetCutoffs(),
		ExitBarrier:  message.GetExitBarrier(),
		MostObserved: int(message.GetMostStoresObserved()),
		Index:        r.function(field+".index", message.GetIndex(), term.Policy),
		Costs:        r.function(field+".costs", message.GetCosts(), term.Cost),
	}
	for _, action := range message.GetActions() {
		firm.Actions = append(firm.Actions, int(action))
	}
	if efficiency := message.GetEfficiency(); efficiency != nil {
		firm.Efficiency = &model.Efficiency{
			FirmEffect:    efficiency.GetFirmEffect(),
			Retention:     efficiency.GetRetention(),
			SizeSpillover: efficiency.GetSizeSpillover(),
			ShockSD:       efficiency.GetShockSd(),
			StartShift:    efficiency.GetStartShift(),
			StartSlope:    efficiency.GetStartSlope(),
		}
	}
	if revenue := message.GetRevenue(); revenue != nil {
		firm.Revenue = &model.Revenue{
			Mean:             r.function(field+".revenue.terms", revenue.GetTerms(), term.Revenue),
			ErrorSD:          revenue.GetErrorSd(),
			ErrorCorrelation: revenue.GetErrorCorrelation(),
			Margin:           optional.Or(revenue.Margin, 1),
		}
	}
	return firm
}

// function reads a linear function, whose terms may use the covariates and the variables of a scope.
func (r reader) function(field string, messages []*pb.Term, scope term.Scope) []term.Coefficient {
	var function []term.Coefficient
	for k, message := range messages {
		t, err := term.Parse(message.GetName(), scope, r.covariates)
		switch {
		case err != nil:
			r.reject(fmt.Sprintf("%s[%d].name", field, k), "%s", err)
		case slices.ContainsFunc(function, func(c term.Coefficient) bool { return c.Term == t }):
			r.reject(fmt.Sprintf("%s[%d].name", field, k), "%s is listed twice", text.Quote(message.GetName()))
		}
		function = append(function, term.Coefficient{Term: t, Value: message.GetValue()})
	}
	return function
}

// snapshot takes a model whose firms and merger have been read.
func (r reader) snapshot(field string, message *pb.Snapshot, m *model.Model) model.Snapshot {
	// The field for the number is not optional, so a 0 beside a label is taken to have been left out.
	number := &message.Period
	if message.PeriodLabel != nil && message.GetPeriod() == 0 {
		number = nil
	}
	index, _ := r.dates.Period(r.prefix+field+".period", number, message.PeriodLabel)

	snapshot := model.Snapshot{Period: index}
	firms := m.FirmsAt(index)
	for k, market := range message.GetMarkets() {
		within := fmt.Sprintf("%s.markets[%d]", field, k)
		snapshot.Markets = append(snapshot.Markets, r.market(within, market, firms))
	}
	return snapshot
}

// market takes the firms that act in the snapshot's period.
func (r reader) market(field string, message *pb.MarketState, firms []model.Firm) model.Market {
	market := model.Market{
		Name:        text.ID(message.GetMarket()),
		Effect:      message.GetEffect(),
		EffectAfter: optional.Or(message.EffectAfter, message.GetEffect()),
	}
	shared := message.GetCovariates()
	r.checkCount(field+".covariates", shared, r.message.GetCovariates(), "covariates")
	if own := message.GetMergedFirmCovariates(); len(own) > 0 {
		market.MergedCovariates = r.allCovariates(field+".merged_firm_covariates", shared, own)
	}

	// A market that lists no chains has every firm, each with no stores.
	chains := message.GetChains()
	if len(chains) == 0 {
		for _, firm := range firms {
			chains = append(chains, &pb.ChainState{Firm: firm.Name})
		}
	}
	for k, chain := range chains {
		market.Chains = append(market.Chains, model.Chain{
			Firm:         text.ID(chain.GetFirm()),
			Stores:       int(chain.GetStores()),
			Efficiency:   optional.Or(chain.Efficiency, math.NaN()),
			EfficiencySD: chain.GetEfficiencySd(),
			Covariates:   r.allCovariates(fmt.Sprintf("%s.chains[%d].covariates", field, k), shared, chain.GetCovariates()),
		})
	}
	return market
}

// allCovariates joins a market's covariates to a firm's own, which were read from a field.
func (r reader) allCovariates(field string, shared, own []float64) []float64 {
	r.checkCount(field, own, r.message.GetFirmCovariates(), "firm_covariates")
	return slices.Concat(shared, own)
}

// checkCount requires a value for each of the names that the model lists in the field namesField.
func (r reader) checkCount(field string, values []float64, names []string, namesField string) {
	if len(values) != len(names) {
		r.reject(field, "there are %d values, and the model has %d %s", len(values), len(names), namesField)
	}
}
