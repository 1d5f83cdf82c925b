package counterfactuals

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/period"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/services/retail/internal/forecast"
	"github.com/mergerlab/mergerlab/services/retail/internal/periods"
	"github.com/mergerlab/mergerlab/services/retail/internal/reply"
	"github.com/mergerlab/mergerlab/services/retail/model"
	"github.com/mergerlab/mergerlab/services/retail/simulate"
)

const (
	// defaultPaths is the default of path_count.
	defaultPaths = 500
	// maxTallies bounds paths × scenarios × groups × periods, at 112 bytes each.
	maxTallies = 8_000_000
	// maxMarketRows bounds the rows of market_paths.
	maxMarketRows = 200_000
)

// reader reads a request's options, once its model has been read.
type reader struct {
	in       *intake.Intake
	calendar period.Calendar
	dates    periods.Reader
}

// withMerger returns a copy of a model with the merger that a request proposes. The model must have no merger to come.
func (r reader) withMerger(m *model.Model, message *pb.Merger) (*model.Model, error) {
	merger := r.dates.Merger("merger", message)
	if err := r.in.Faults.Err(); err != nil {
		return nil, err
	}
	start := m.Snapshots[0].Period
	if m.Merger != nil {
		return nil, fault.Invalid("merger",
			"the model has a merger of its own in %s, after the start in %s; to propose another, start from a later snapshot",
			r.calendar.Label(m.Merger.Period), r.calendar.Label(start))
	}
	if merger.Period <= start {
		return nil, fault.Invalid("merger.period", "it must come after %s, the period of the snapshot", r.calendar.Label(start))
	}

	proposed := *m
	proposed.Merger = merger
	if err := proposed.Validate(); err != nil {
		return nil, reply.Explain("", err)
	}
	return &proposed, nil
}

// options returns what to simulate, and the period in which to compare the scenarios.
func (r reader) options(request *pb.SimulateCounterfactualsRequest, m *model.Model) (_ simulate.Options, reportPeriod int, _ error) {
	options := simulate.Options{
		Scenarios: r.scenarios(request.GetScenarios(), m),
		Periods:   cmp.Or(int(request.GetPeriodCount()), forecast.Periods(m)),
		Paths:     int(optional.Or(request.PathCount, defaultPaths)),
		Level:     reply.Level(request.Level),
		Seed:      request.GetSeed(),
	}
	last := m.Snapshots[0].Period + options.Periods
	reportPeriod = r.reportPeriod(request, m, last)

	merges := slices.ContainsFunc(options.Scenarios, func(s simulate.Scenario) bool { return s.Merges })
	if merges && m.Merger.Period > last {
		r.in.Faults.Add("period_count", "the paths end in %s, before the merger in %s",
			r.calendar.Label(last), r.calendar.Label(m.Merger.Period))
	}

	points := pathPoints(m, options)
	if tallies := points * options.Paths; tallies > maxTallies {
		return options, 0, fault.TooLarge("the simulation", tallies, maxTallies,
			"paths × scenarios × groups of firms × periods", "use fewer paths, periods or scenarios")
	}
	options.Detailed = r.detailedMarkets(request.GetMarkets(), m.Snapshots[0].Markets, points)
	return options, reportPeriod, r.in.Faults.Err()
}

// reportPeriod takes the last period that is simulated.
func (r reader) reportPeriod(request *pb.SimulateCounterfactualsRequest, m *model.Model, last int) int {
	report, given := r.dates.Period("report_period", request.ReportPeriod, request.ReportPeriodLabel)
	if !given {
		report = forecast.ReportPeriod(m, last)
	}
	first := m.Snapshots[0].Period + 1
	isSimulated := first <= report && report <= last
	if !isSimulated && r.in.Faults.Err() == nil {
		r.in.Faults.Add("report_period", "%s is not simulated; the paths run from %s to %s",
			r.calendar.Label(report), r.calendar.Label(first), r.calendar.Label(last))
	}
	return report
}

// scenarios returns the scenarios that a request names, or by default all that the model allows.
func (r reader) scenarios(names []string, m *model.Model) []simulate.Scenario {
	allowed := simulate.Scenarios(m)
	if len(names) == 0 {
		return allowed
	}
	var allowedNames []string
	for _, s := range allowed {
		allowedNames = append(allowedNames, scenarioName(s))
	}

	var chosen []simulate.Scenario
	for k, name := range names {
		position := slices.Index(allowedNames, text.ID(name))
		switch {
		case position < 0:
			r.in.Faults.Add(fmt.Sprintf("scenarios[%d]", k), "this model has no scenario %s; %s",
				text.Quote(name), text.Suggest(name, allowedNames))
		case !slices.Contains(chosen, allowed[position]):
			chosen = append(chosen, allowed[position])
		}
	}
	return chosen
}

// detailedMarkets returns the set of markets that get paths of their own. By default all markets do, unless that would
// make too many rows, and then none does.
func (r reader) detailedMarkets(names []string, markets []model.Market, rowsEach int) map[string]bool {
	all := map[string]bool{}
	for _, market := range markets {
		all[market.Name] = true
	}

	chosen := map[string]bool{}
	for k, written := range names {
		// A suggestion is costly among many markets, so stop once no more faults can be listed.
		if r.in.Faults.Full() {
			break
		}
		name := text.ID(written)
		chosen[name] = true
		if !all[name] {
			suggestion := text.Suggest(name, slices.Sorted(maps.Keys(all)))
			r.in.Faults.Add(fmt.Sprintf("markets[%d]", k), "the snapshot has no market %s; %s", text.Quote(name), suggestion)
		}
	}
	if len(chosen) > 0 {
		if rows := len(chosen) * rowsEach; rows > maxMarketRows {
			r.in.Faults.Add("markets", "they would have %d rows, and the limit is %d; name fewer", rows, maxMarketRows)
		}
		return chosen
	}

	if rows := len(all) * rowsEach; rows > maxMarketRows {
		r.in.Warnings.Note(marketsLeftOut, fmt.Sprint("up to ", rows))
		return nil
	}
	return all
}
