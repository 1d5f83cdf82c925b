// Package feasibility handles CheckFeasibility, which asks whether all the stations of a table fit on the channels left.
package feasibility

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/internal/rules"
	"github.com/mergerlab/mergerlab/services/auction/internal/warn"
	"github.com/mergerlab/mergerlab/services/auction/repack"
)

// maxViolations is the most rows in the table of violations.
const maxViolations = 10_000

// These estimates of memory, in bytes, were fitted to the peaks that e2e/memory measures. They are for one clause of an
// exported formula, as numbers and as text.
const (
	clauseBytes     = 64
	clauseTextBytes = 16
)

var verdicts = map[repack.Verdict]string{
	repack.Feasible:   "feasible",
	repack.Infeasible: "infeasible",
	repack.Undecided:  "undecided",
}

// Check answers a request.
func Check(ctx context.Context, r *pb.CheckFeasibilityRequest) (*pb.CheckFeasibilityResponse, error) {
	in := new(intake.New(ctx))
	area, err := region.Read(ctx, in, r)
	if err != nil {
		return nil, err
	}
	area.NoteOddGraph(in)
	given := area.Channels()
	checker := rules.NewChecker(in, area.Graph, r.GetSolver(), rules.CheckSeconds)
	if err := in.Faults.Err(); err != nil {
		return nil, err
	}
	if r.GetExportDimacs() {
		if err := admitFormula(ctx, area.Size()); err != nil {
			return nil, err
		}
	}

	answer, err := checkAll(ctx, checker, given)
	if err != nil {
		return nil, err
	}

	response := &pb.CheckFeasibilityResponse{
		Verdict:          verdicts[answer.Verdict],
		Method:           string(answer.Method),
		Stations:         assignmentRows(area, answer),
		SatSolver:        checker.Solver.Name(),
		InterferenceForm: area.InterferenceForm,
	}
	judgeGivenChannels(in, area, given, response)
	if r.GetExportDimacs() {
		response.Dimacs = string(area.Graph.Formula(area.IDs()).DIMACS())
	}
	if answer.Verdict == repack.Undecided {
		in.Warnings.Note(warn.Undecided, "the check")
	}
	response.Warnings = in.Warnings.List()
	return response, nil
}

// admitFormula refuses a formula that is too large to export, and otherwise reserves its memory.
func admitFormula(ctx context.Context, size region.Size) error {
	if err := size.CheckExport("the formula"); err != nil {
		return err
	}
	clauses := size.Conflicts + size.Exclusions + size.Variables
	if err := budget.Reserve(ctx, float64(clauseBytes*clauses)); err != nil {
		return err
	}
	textBytes := clauseTextBytes*clauses + region.VariableTextBytes*size.Variables
	return budget.ReserveResult(ctx, budget.Text(float64(textBytes)))
}

// checkAll decides whether all of a checker's stations fit together, starting from the given channels.
func checkAll(ctx context.Context, checker repack.Checker, given repack.Plan) (repack.Answer, error) {
	everyone := checker.Graph.NewSet()
	for station := range checker.Graph.Len() {
		everyone.Add(station)
	}
	var answer repack.Answer
	err := telemetry.Phase(ctx, "check feasibility", func(ctx context.Context) (err error) {
		answer, err = checker.Check(ctx, everyone, given)
		return err
	})
	return answer, err
}

func assignmentRows(area *region.Region, answer repack.Answer) []*pb.Assignment {
	rows := make([]*pb.Assignment, len(area.Stations))
	for k, s := range area.Stations {
		rows[k] = &pb.Assignment{
			Station:  s.ID,
			CallSign: s.CallSign,
			Channel:  region.AssignedChannel(answer.Plan, k),
			InCore:   answer.Core != nil && answer.Core.Has(k),
		}
	}
	return rows
}

// judgeGivenChannels adds to a response what the table's own channels break, if the table has any channels.
func judgeGivenChannels(in *intake.Intake, area *region.Region, given repack.Plan, response *pb.CheckFeasibilityResponse) {
	onAir := area.Graph.OnAir(given).Len()
	if onAir == 0 {
		return
	}
	violations := area.Graph.Violations(given)
	valid := len(violations) == 0
	response.GivenChannelsValid = &valid
	if valid && onAir == len(given) {
		response.Method = "given_channels"
	}

	if len(violations) > maxViolations {
		in.Warnings.Note(warn.RowsLeftOut, "violations")
		violations = violations[:maxViolations]
	}
	for _, v := range violations {
		row := &pb.Violation{Station: area.Stations[v.Station].ID, Channel: result.Count(v.Channel)}
		// A channel outside its station's domain involves no other station.
		if v.Other >= 0 {
			row.OtherStation = area.Stations[v.Other].ID
			row.OtherChannel = new(result.Count(v.OtherChannel))
		}
		response.Violations = append(response.Violations, row)
	}
}
