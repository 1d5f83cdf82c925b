// Package efficiency handles SolveEfficientOutcome, which compares the truthful auction with the outcome that takes the
// least value off the air.
package efficiency

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/efficient"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
	"github.com/mergerlab/mergerlab/services/auction/internal/summary"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// defaultSearchSeconds is the time that the search for the efficient outcome has.
const defaultSearchSeconds = 30

// These estimates of memory, in bytes, were fitted to the peaks that e2e/memory measures.
const (
	// relaxationBytes is for each pair of stations in one branch of the search, whose simplex method keeps a dense inverse.
	relaxationBytes = 20
	// conflictTextBytes is the text that the exported program has for each conflict.
	conflictTextBytes = 32
)

var notProved = result.Warning("NOT_PROVED",
	"The best outcome was not proved efficient: the efficient one may sell up to %s less value. "+
		"Raise search_seconds, or give the exported program to a MIP solver.")

// Solve answers a request.
func Solve(ctx context.Context, r *pb.SolveEfficientOutcomeRequest) (*pb.SolveEfficientOutcomeResponse, error) {
	in := new(intake.New(ctx))
	area, auction, err := rules.Read(ctx, in, r)
	if err != nil {
		return nil, err
	}
	values := area.Values(func(int) bool { return true })
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	if err := admit(ctx, area, r.GetExportLp()); err != nil {
		return nil, err
	}
	problem := newProblem(area, auction.Checker, values)

	// The truthful auction is both the benchmark and the search's first plan.
	bids := auction.Truthful(values)
	truthful, err := rules.RunClock(ctx, "truthful auction", &auction, bids)
	if err != nil {
		return nil, err
	}
	rules.NoteOutcome(in, area, truthful)
	rules.NewTies(area, auction.OpeningPrice).Note(in, bids)
	start, err := firstPlan(ctx, area, problem, truthful)
	if err != nil {
		return nil, err
	}

	var best efficient.Result
	searchTime := rules.Duration(optional.Or(r.SearchSeconds, defaultSearchSeconds))
	err = telemetry.Phase(ctx, "efficient outcome", func(ctx context.Context) (err error) {
		best, err = problem.Solve(ctx, start, searchTime)
		return err
	})
	if err != nil {
		return nil, err
	}
	if !best.Proved {
		in.Warnings.Note(notProved, fmt.Sprintf("%.3g%%", 100*summary.Gap(best)))
	}

	response := encode(area, problem, best, truthful)
	if r.GetExportLp() {
		response.Lp = string(problem.LP(area.IDs()))
	}
	response.Warnings = in.Warnings.List()
	return response, nil
}

// admit reserves the memory of the search, and of the program if that is to be exported and is not too large.
func admit(ctx context.Context, area *region.Region, export bool) error {
	stations := float64(len(area.Stations))
	searchBytes := relaxationBytes * stations * stations
	if !export {
		return budget.Reserve(ctx, searchBytes)
	}
	size := area.Size()
	if err := size.CheckExport("the program"); err != nil {
		return err
	}
	if err := budget.Reserve(ctx, searchBytes); err != nil {
		return err
	}
	textBytes := conflictTextBytes*size.Conflicts + region.VariableTextBytes*size.Variables
	return budget.ReserveResult(ctx, budget.Text(float64(textBytes)))
}

func newProblem(area *region.Region, checker repack.Checker, values []float64) efficient.Problem {
	alwaysOnAir := area.Graph.NewSet()
	for k, s := range area.Stations {
		if s.AlwaysOnAir {
			alwaysOnAir.Add(k)
		}
	}
	return efficient.Problem{Checker: checker.Cached(), Values: values, AlwaysOnAir: alwaysOnAir}
}

// firstPlan returns the truthful auction's plan. If that auction failed, it returns a plan for the stations that are always
// on the air and no others.
func firstPlan(ctx context.Context, area *region.Region, problem efficient.Problem, truthful *clock.Outcome) (repack.Plan, error) {
	if !truthful.Failed {
		return truthful.Plan, nil
	}
	answer, err := problem.Checker.Check(ctx, problem.AlwaysOnAir, nil)
	if err != nil {
		return nil, err
	}
	switch answer.Verdict {
	case repack.Feasible:
		return answer.Plan, nil
	case repack.Infeasible:
		return nil, fault.Invalid("stations",
			"no outcome clears the channels: there is no room for all of %s, which are always on the air", area.Quote(answer.Core))
	default:
		return nil, fault.Invalid("solver.check_seconds",
			"no plan was found in that time for the stations that are always on the air; raise it")
	}
}

func encode(
	area *region.Region, problem efficient.Problem, best efficient.Result, truthful *clock.Outcome,
) *pb.SolveEfficientOutcomeResponse {
	response := &pb.SolveEfficientOutcomeResponse{
		Proved:           best.Proved,
		ValueSold:        best.Loss,
		ValueSoldBound:   best.Bound,
		UndecidedChecks:  result.Count(truthful.Undecided),
		SatSolver:        problem.Checker.Solver.Name(),
		InterferenceForm: area.InterferenceForm,
	}
	for k, s := range area.Stations {
		sold := best.Plan[k] == 0
		if sold {
			response.StationsSold++
		}
		response.Stations = append(response.Stations, &pb.EfficientStation{
			Station:       s.ID,
			CallSign:      s.CallSign,
			Value:         result.Defined(problem.Values[k]),
			Sold:          sold,
			SoldInAuction: truthful.Stations[k].Sold(),
			Channel:       region.AssignedChannel(best.Plan, k),
		})
	}
	if truthful.Failed {
		return response
	}

	sales := summary.OfAuction(truthful, problem.Values, summary.Everyone)
	loss := problem.Loss(truthful.Plan)
	ratio, bound := summary.ValueLossRatio(loss, best)
	response.AuctionStationsSold = new(result.Count(sales.Stations))
	response.AuctionValueSold = &loss
	response.ValueLossRatio = result.Defined(ratio)
	response.ValueLossRatioBound = result.Defined(bound)
	return response
}
