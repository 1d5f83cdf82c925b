package dynamicmerger

import (
	"context"
	"fmt"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/optional"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// regimeReport builds the comparison, one market at a time.
type regimeReport struct {
	radioCall
	request  *pb.CompareRadioRegimesRequest
	response *pb.CompareRadioRegimesResponse
	outlook  radio.Outlook
	regimes  []string
	// sums holds each regime's comparison, summed over the markets so far.
	sums []comparison
}

func (service) CompareRadioRegimes(ctx context.Context, request *pb.CompareRadioRegimesRequest) (*pb.CompareRadioRegimesResponse, error) {
	r := &regimeReport{request: request, response: new(pb.CompareRadioRegimesResponse), outlook: outlook(request, horizonsOrDefault(request.GetHorizons()))}
	markets, err := r.read()
	if err != nil {
		return nil, err
	}
	if !request.GetValidateOnly() {
		for _, m := range markets {
			if err := r.addMarket(ctx, m); err != nil {
				return nil, err
			}
		}
		r.addSums()
		r.response.Converged = new(!slices.ContainsFunc(r.response.GetSolves(), func(s *pb.RadioSolve) bool { return !s.GetConverged() }))
	}
	r.response.Warnings = r.warnings.List()
	return r.response, nil
}

// read checks and measures every market before any is solved.
func (r *regimeReport) read() (markets []*market, err error) {
	regimes, points := r.request.GetRegimes(), len(r.outlook.Horizons)
	if rows := (len(r.request.GetMarkets()) + 1) * len(regimes) * points * (1 + len(radioMeasures)); rows > maxResultRows {
		return nil, fault.TooLarge("the comparison", rows, maxResultRows, "rows", "ask for fewer horizons, regimes or markets")
	}
	for k, regime := range regimes {
		r.regimes = append(r.regimes, r.newName(fmt.Sprintf("regimes[%d].name", k), regime.GetName(), fmt.Sprint("regime ", k+1), r.regimes))
		r.sums = append(r.sums, comparison{make([]radio.Estimate, points), make([]radio.Estimate, points)})
	}
	var names []string
	for k, given := range r.request.GetMarkets() {
		field := fmt.Sprintf("markets[%d]", k)
		names = append(names, r.newName(field+".name", given.GetName(), fmt.Sprint("market ", k+1), names))
		m, err := r.readMarket(field+".", names[k], given)
		if err != nil {
			return nil, err
		}
		for n, regime := range regimes {
			m.readPolicy(fmt.Sprintf("regimes[%d].policy", n), regime.GetPolicy())
			r.noEffect(regime.NationalFactor != nil && slices.Max(m.Model.FixedCost.PerStation) == 0, fmt.Sprintf("regimes[%d].national_factor", n), m.describe()+" has no fixed cost")
		}
		m.checkEnforceable(true)
		// Markets draw independent paths, and the regimes in one market the same ones.
		m.Outlook = r.outlook
		m.Outlook.Stream, markets = uint64(k), append(markets, m)
	}
	if err := r.faults.Err(); err != nil {
		return nil, err
	}
	for _, m := range markets {
		size, err := m.measure()
		if err != nil {
			return nil, err
		}
		r.response.Sizes = append(r.response.Sizes, size)
	}
	return markets, nil
}

// labelled puts a label before the phases that are reported to ctx.
func labelled(ctx context.Context, label string) context.Context {
	return progress.WithListener(ctx, func(phase string, done, total int) { progress.Report(ctx, label+": "+phase, done, total) })
}

func (r *regimeReport) addMarket(ctx context.Context, m *market) error {
	ctx = labelled(ctx, fmt.Sprintf("market %d of %d", m.Outlook.Stream+1, len(r.request.GetMarkets())))
	game, err := m.newGame(ctx)
	if err != nil {
		return err
	}
	var baseline *radio.Forecast
	for k, name := range r.regimes {
		factor := optional.Or(r.request.GetRegimes()[k].NationalFactor, m.Model.FixedCost.NationalFactor)
		s, err := m.solve(labelled(ctx, fmt.Sprint("regime ", k+1)), "dynamicmerger.CompareRadioRegimes", game.WithNationalFactor(factor), r.request, k, name, 1)
		if err != nil {
			return err
		}
		r.response.Solves, r.response.Path = append(r.response.Solves, s.row), append(r.response.Path, m.pathRows(name, s.forecasts[0])...)
		if k == 0 {
			baseline = s.forecasts[0]
			continue
		}
		c, sum := compare(s.forecasts[0], baseline), r.sums[k]
		r.response.Differences = append(r.response.Differences, c.rows(r.outlook, m.name, name)...)
		for h := range sum.base {
			sum.base[h], sum.difference[h] = sum.base[h].Plus(c.base[h]), sum.difference[h].Plus(c.difference[h])
		}
	}
	return nil
}

func (r *regimeReport) addSums() {
	var rows []*pb.RadioDifference
	for k := 1; k < len(r.sums); k++ {
		rows = append(rows, r.sums[k].rows(r.outlook, "", r.regimes[k])...)
		for h, difference := range r.sums[k].difference {
			var change radio.Outcome
			for m, base := range r.sums[k].base[h].Mean {
				change[m] = relative(difference.Mean[m], base)
			}
			row := &pb.RadioRegimeTotal{Regime: r.regimes[k], Horizon: r.outlook.Horizons[h]}
			if r.outlook.Paths > 0 {
				withMeasures(row, "_difference_standard_error", difference.StandardError)
			}
			r.response.Totals = append(r.response.Totals, withMeasures(withMeasures(row, "_difference", difference.Mean), "_change", change))
		}
	}
	rows = slices.DeleteFunc(rows, func(row *pb.RadioDifference) bool { return row.GetMeasure() == "hhi" })
	r.response.Differences = append(rows, r.response.Differences...)
}
