package dynamicmerger

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

const (
	// noisy is the simulation's error in a logit index past which its correction is not to be trusted.
	noisy = 0.2
	// manyUnseen is the part of changes that are followed by another before they are seen.
	manyUnseen = 0.1
	// mostTaken is the [estimate.Result.Taken] at which there are as many moves as chances.
	mostTaken = 0.5
)

var (
	kindNames = []string{"acquisition", "national_repositioning", "local_repositioning"}
	statuses  = []string{estimate.Estimated: "estimated", estimate.Held: "fixed", estimate.AtBound: "at_bound", estimate.Undetermined: "not_identified"}
)

// named returns the name at a position, or "" for [estimate.Any].
func named(names []string, k int) string {
	if k == estimate.Any {
		return ""
	}
	return names[k]
}

func (e *estimation) report(fit *estimate.Result) *pb.EstimateRadioGameResponse {
	formats := fit.Models[0].Formats
	r := &pb.EstimateRadioGameResponse{
		Converged: fit.FirstStage.Converged && fit.SecondStage.Converged, LogLikelihood: fit.SecondStage.LogLikelihood, SimulationNoise: fit.Noise,
		MarketCount: result.Count(len(fit.Models)), PeriodCount: result.Count(fit.Intervals), MoveCount: result.Count(fit.SeenMoves), LatentStateCount: result.Count(fit.LatentStates),
	}
	for _, p := range fit.Parameters {
		r.Parameters = append(r.Parameters, e.parameter(p, formats, r.GetConverged()))
	}
	for _, m := range fit.Moves {
		row := &pb.RadioMoveFit{Kind: kindNames[m.Kind], ToFormat: formats[m.To], Observed: m.Expected, FirstStage: m.FirstStage, SecondStage: m.SecondStage}
		if r.Moves = append(r.Moves, row); m.From != m.To {
			row.FromFormat = formats[m.From]
		}
	}
	for _, c := range fit.Coefficients {
		r.FirstStage = append(r.FirstStage, &pb.RadioPolicyCoefficient{Kind: kindNames[c.Kind], Term: c.Term, Estimate: c.Value, StandardError: c.StandardError})
	}
	for k, s := range append([]estimate.Search{fit.FirstStage}, fit.Starts...) {
		r.Searches = append(r.Searches, &pb.RadioSearch{
			Stage: result.Count(min(k, 1) + 1), LogLikelihood: s.LogLikelihood, Residual: result.Defined(s.Distance), Iterations: result.Count(s.Iterations), Converged: s.Converged,
		})
	}
	e.warnOfFit(fit)
	return r
}

func (e *estimation) parameter(p estimate.Parameter, formats []string, converged bool) *pb.RadioParameter {
	if p.Standing == estimate.Undetermined {
		p.Value = math.NaN()
	}
	if !converged {
		p.StandardError, p.SecondStageError = math.NaN(), math.NaN()
	}
	row := newParameter(p.Name, p.Value, p.StandardError, p.SecondStageError, e.request.Level)
	row.MarketGroup, row.FromFormat, row.ToFormat, row.Status = named(e.groups, p.Group), named(formats, p.From), named(formats, p.To), statuses[p.Standing]
	row.OwnerType = strings.TrimSuffix(named(kindNames, int(p.Kind)), "_repositioning")
	label := p.Name
	if parts := slices.DeleteFunc([]string{row.GetMarketGroup(), row.GetOwnerType(), row.GetFromFormat(), row.GetToFormat()}, func(s string) bool { return s == "" }); len(parts) > 0 {
		label += " (" + strings.Join(parts, ", ") + ")"
	}
	switch {
	case p.Standing == estimate.Undetermined:
		e.Warnings.Note(notIdentified, label)
	case p.Standing == estimate.AtBound:
		e.Warnings.Note(atBound, label)
	case strings.HasSuffix(p.Name, "_shock_scale") && p.Value < 2*p.StandardError:
		e.Warnings.Note(weaklyIdentified, label)
	}
	return row
}

func (e *estimation) largestOwner() (most int) {
	for _, m := range e.problem.Markets {
		last := m.History.Snapshots[len(m.History.Snapshots)-1]
		for _, portfolio := range m.History.State(last.Stations, len(m.Model.Formats)).National {
			most = max(most, count(portfolio))
		}
	}
	return most
}

func (e *estimation) warnOfFit(fit *estimate.Result) {
	if !fit.FirstStage.Converged {
		e.Warnings.Note(estimateNotConverged, "the first stage")
	}
	if !fit.SecondStage.Converged {
		e.Warnings.Note(estimateNotConverged, "the second stage")
	}
	highest := slices.MaxFunc(fit.Starts, func(a, b estimate.Search) int { return cmp.Compare(a.LogLikelihood, b.LogLikelihood) })
	for _, s := range fit.Starts {
		if gap := highest.LogLikelihood - s.LogLikelihood; s.Converged && gap > 0.01 && gap < 5 {
			e.Warnings.NoteOnce(severalMaxima, fmt.Sprintf("another maximum, lower by %.2g", gap))
		}
	}
	if fit.Uncorrected {
		e.Warnings.Note(noisySimulation, "an error too large to correct for")
	} else if fit.Noise > noisy {
		e.Warnings.Note(noisySimulation, fmt.Sprintf("an error of %.2f shock scales", fit.Noise))
	}
	if fit.Taken > mostTaken {
		e.Warnings.Note(fewChances, "most or all")
	}
	if proto.Size(e.request.GetPolicy()) == 0 && fit.Models[0].Acquisition.ArrivalRate > 0 {
		e.Warnings.Note(noCap, fmt.Sprint(e.largestOwner()))
	}
	if e.problem.UnseenChanges < 2 && fit.Repeated > manyUnseen {
		e.Warnings.Note(unseenChanges, fmt.Sprintf("%.0f%%", 100*fit.Repeated))
	}
	model := fit.Models[0]
	for k, rate := range []float64{model.Acquisition.ArrivalRate, model.NationalRepositioning.ArrivalRate, model.LocalRepositioning.ArrivalRate} {
		if rate > 0 {
			e.Warnings.NoteOnce(arrivalAssumed, fmt.Sprint(rate))
		} else if k == 0 || len(model.Formats) > 1 {
			e.Warnings.Note(neverSeen, strings.ReplaceAll(kindNames[k], "_", " "))
		}
	}
	for _, name := range slices.Sorted(maps.Keys(e.problem.Held)) {
		e.Warnings.NoEffect(!slices.ContainsFunc(fit.Parameters, func(p estimate.Parameter) bool { return p.Name == name }), "fixed_parameters."+name, "the model that was estimated has no such parameter")
	}
}
