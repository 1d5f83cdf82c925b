package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
)

const radioTime, radioFlow = "Time from now (the discount rate's unit)", "Currency per unit of time"

var radioAssumed = []string{
	"Stations differ only by format and owner, and none opens or closes.",
	"Chances to buy a local owner's station or to change a format come at random, with random costs. A seller is paid the value of staying on.",
	"The equilibrium is symmetric and Markov perfect, and there may be others.", "Surplus leaves out the costs of moves and the prices of stations.",
}

func tellRadio(_, response proto.Message) *story {
	switch r := response.(type) {
	case *pb.SolveRadioGameResponse:
		return tellRadioGame(r)
	case *pb.CompareRadioRegimesResponse:
		return &story{"Ownership regimes compared", cmp.Or(regimesFinding(r.GetTotals(), r.GetSolves()), "the regimes have no totals"), radioAssumed, charts(surplusPaths(r.GetPath())...)}
	case *pb.ReviewRadioMergerResponse:
		return tellReview(r)
	case *pb.EstimateRadioSupplyResponse:
		return tellSupply(r)
	case *pb.EstimateRadioGameResponse:
		return tellRadioCosts(r)
	case *pb.SimulateRadioHistoryResponse:
		return &story{title: "Synthetic radio histories", assumptions: radioAssumed, finding: fmt.Sprintf("these synthetic data show %s and %s in %s",
			count(r.GetAcquisitionCount(), "acquisition"), count(r.GetChangeCount(), "format change"), count(len(r.GetModel().GetMarkets()), "market"))}
	}
	return nil
}

// surplusPaths charts each surplus by regime, summed over markets.
func surplusPaths(path []*pb.RadioPathPoint) (figures []figure) {
	regimes, byRegime := group(path, (*pb.RadioPathPoint).GetRegime)
	for k, surplus := range []func(*pb.RadioPathPoint) float64{
		(*pb.RadioPathPoint).GetTotalSurplus, (*pb.RadioPathPoint).GetProducerSurplus, (*pb.RadioPathPoint).GetListenerSurplus, (*pb.RadioPathPoint).GetAdvertiserSurplus,
	} {
		f := lines([]string{"Total", "Producers'", "Listeners'", "Advertisers'"}[k]+" surplus over time", radioTime, radioFlow)
		for _, regime := range regimes {
			horizons, byHorizon := group(byRegime[regime], func(p *pb.RadioPathPoint) string { return fmt.Sprint(p.GetHorizon()) })
			for _, horizon := range horizons {
				sum := 0.0
				for _, p := range byHorizon[horizon] {
					sum += surplus(p)
				}
				f.plot(regime, byHorizon[horizon][0].GetHorizon(), &sum)
			}
		}
		if slices.ContainsFunc(path, func(p *pb.RadioPathPoint) bool { return surplus(p) != 0 }) {
			figures = append(figures, f)
		}
	}
	return figures
}

func regimesFinding(totals []*pb.RadioRegimeTotal, solves []*pb.RadioSolve) string {
	if len(totals) == 0 || len(solves) == 0 {
		return ""
	}
	last := slices.MaxFunc(totals, func(a, b *pb.RadioRegimeTotal) int { return cmp.Compare(a.GetHorizon(), b.GetHorizon()) }).GetHorizon()
	var changes []string
	for _, t := range where(totals, func(t *pb.RadioRegimeTotal) bool { return t.GetHorizon() == last }) {
		changes = append(changes, fmt.Sprintf("%s under %q", moves(t.TotalSurplusChange), t.GetRegime()))
	}
	return fmt.Sprintf("beside %q, total surplus at time %s %s", solves[0].GetRegime(), number(last), list(changes))
}

func tellRadioGame(r *pb.SolveRadioGameResponse) *story {
	s := &story{title: "The radio game", finding: "no state is reported", assumptions: radioAssumed}
	if len(r.GetStates()) == 0 {
		return s
	}
	now, prices := r.GetStates()[0], bars("What a station costs now", "Deal", "Price (currency)")
	s.finding = fmt.Sprintf("total surplus is now %s and the HHI %.0f", number(now.GetTotalSurplus()), now.GetHhi())
	if len(r.GetPath()) > 0 {
		last := slices.MaxFunc(r.GetPath(), func(a, b *pb.RadioPathPoint) int { return cmp.Compare(a.GetHorizon(), b.GetHorizon()) })
		s.finding += fmt.Sprintf(", and at time %s they are expected to be %s and %.0f", number(last.GetHorizon()), number(last.GetTotalSurplus()), last.GetHhi())
	}
	var premiums []float64
	for _, a := range where(r.GetAcquisitions(), func(a *pb.RadioAcquisitionResult) bool { return a.GetState() == now.GetState() }) {
		prices.mark("its present profit for ever", joined(a.GetAcquirer(), a.GetTargetFormat()), &a.MyopicPrice)
		if prices.mark("equilibrium price", joined(a.GetAcquirer(), a.GetTargetFormat()), &a.Price); a.Premium != nil {
			premiums = append(premiums, a.GetPremium())
		}
	}
	if premiums != nil {
		s.finding += "; a seller's premium over its present profit is " + between(premiums, percent)
	}
	s.charts = charts(append(surplusPaths(r.GetPath()), prices)...)
	return s
}

func tellReview(r *pb.ReviewRadioMergerResponse) *story {
	f := bars("The merger's effect at once and in the long run", "Surplus", "Change").inPercent()
	var effects []string
	for _, e := range r.GetEffects() {
		whose, isSurplus := strings.CutSuffix(e.GetMeasure(), "_surplus")
		if !isSurplus || e.MyopicChange == nil {
			continue
		}
		f.mark("at once", whose, e.MyopicChange)
		if f.mark("long run", whose, e.LongRunChange); whose == "consumer" || whose == "total" {
			effects = append(effects, fmt.Sprintf("%s surplus %s at once and %s in the long run", whose, moves(e.MyopicChange), moves(e.LongRunChange)))
		}
	}
	return &story{
		"A merger's lasting effect", fmt.Sprintf("if %s buys a station in the format %s, %s", r.GetDeal().GetAcquirer(), r.GetDeal().GetTargetFormat(), clauses(effects)),
		append(slices.Clone(radioAssumed), "The long run is the discounted mean over all future time."), charts(append([]figure{f}, surplusPaths(r.GetPath())...)...),
	}
}

// parameterChart shows those that pass a test of their names.
func parameterChart(title, unit string, parameters []*pb.RadioParameter, passes func(string) bool) figure {
	f := dots(title+intervalTitle, "Parameter", unit)
	for _, p := range where(parameters, func(p *pb.RadioParameter) bool { return passes(p.GetName()) }) {
		f.mark(p.GetMarketGroup(), joined(p.GetName(), p.GetOwnerType(), p.GetFromFormat(), p.GetToFormat()), p.Estimate, p.Lower, p.Upper)
	}
	return f
}

// estimatesOf writes those of the parameters with a name.
func estimatesOf(parameters []*pb.RadioParameter, name string) string {
	var values []string
	for _, p := range where(parameters, func(p *pb.RadioParameter) bool { return p.GetName() == name && p.Estimate != nil }) {
		value := estimated(p.GetEstimate(), p.StandardError)
		if whose := joined(p.GetMarketGroup(), p.GetOwnerType(), p.GetFromFormat(), p.GetToFormat()); whose != "" {
			value += " for " + whose
		}
		values = append(values, value)
	}
	return cmp.Or(list(values), "not determined")
}

func tellSupply(r *pb.EstimateRadioSupplyResponse) *story {
	return &story{
		"The supply of radio advertising",
		fmt.Sprintf("the slope of advertisers' demand is %s, and a second station in a format changes marginal cost by %s", estimatesOf(r.GetParameters(), "price_slope"), estimatesOf(r.GetParameters(), "same_format_synergy")),
		[]string{"Owners choose their stations' advertising at the same time, for the most profit.", "The instruments are uncorrelated with the unobserved part of marginal cost."},
		charts(parameterChart("Estimates", "Estimate (costs in multiples of the price scale)", r.GetParameters(), func(string) bool { return true })),
	}
}

func tellRadioCosts(r *pb.EstimateRadioGameResponse) *story {
	inMoney := func(name string) bool {
		return strings.HasSuffix(name, "_cost") || strings.HasSuffix(name, "_shock_scale")
	}
	fit, regimes := bars("Moves in the data and as predicted", "Move", "Moves (count)"), lines("Total surplus beside the first regime", "Months from the start", "Change").inPercent()
	for _, m := range r.GetMoves() {
		move := strings.TrimSuffix(m.GetKind(), "_repositioning") + ": " + strings.TrimPrefix(m.GetFromFormat()+" to "+m.GetToFormat(), " to ")
		fit.mark("observed", move, &m.Observed)
		fit.mark("predicted", move, &m.SecondStage)
	}
	for _, t := range r.GetTotals() {
		regimes.plot(t.GetRegime(), t.GetHorizon(), t.TotalSurplusChange)
	}
	finding := fmt.Sprintf("from %s in %s, the cost of an acquisition is %s and that of a change of format %s",
		count(r.GetMoveCount(), "move"), count(r.GetMarketCount(), "market"), estimatesOf(r.GetParameters(), "acquisition_cost"), estimatesOf(r.GetParameters(), "repositioning_cost"))
	if counterfactual := regimesFinding(r.GetTotals(), r.GetSolves()); counterfactual != "" {
		finding += "; " + counterfactual
	}
	return &story{"Costs in the radio game", finding, append(slices.Clone(radioAssumed),
		"All markets play one equilibrium. The arrival rates of chances are assumed, and costs have meaning only beside them.", "The stage game is taken as known.",
	), charts(
		parameterChart("Costs of moves", "Estimate (currency)", r.GetParameters(), inMoney),
		parameterChart("Fixed costs and synergies", "Estimate (a synergy of 1 is none)", r.GetParameters(), func(name string) bool { return !inMoney(name) }), fit, regimes,
	)}
}

func init() { tellers = append(tellers, tellRadio) }
