package radiocosts

import (
	"math"
	"slices"
	"strings"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radioestimates"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiofit"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/estimate"
)

var kindNames = []string{
	estimate.Acquisition:           "acquisition",
	estimate.NationalRepositioning: "national_repositioning",
	estimate.LocalRepositioning:    "local_repositioning",
}

var statusNames = []string{
	estimate.Estimated:    "estimated",
	estimate.Held:         "fixed",
	estimate.AtBound:      "at_bound",
	estimate.Undetermined: "not_identified",
}

// encode lays the estimates out as a response, and warns of each parameter that is in doubt.
func (e *estimation) encode(fit *estimate.Result, warnings *result.Warnings) *pb.EstimateRadioGameResponse {
	formats := fit.Models[0].Formats
	response := &pb.EstimateRadioGameResponse{
		Converged:        fit.FirstStage.Converged && fit.SecondStage.Converged,
		LogLikelihood:    fit.SecondStage.LogLikelihood,
		SimulationNoise:  fit.Noise,
		MarketCount:      result.Count(len(fit.Models)),
		PeriodCount:      result.Count(fit.Intervals),
		MoveCount:        result.Count(fit.SeenMoves),
		LatentStateCount: result.Count(fit.LatentStates),
	}
	for _, p := range fit.Parameters {
		if p.Standing == estimate.Undetermined {
			p.Value = math.NaN()
		}
		if !response.GetConverged() {
			p.StandardError = math.NaN()
			p.SecondStageError = math.NaN()
		}
		row := e.parameterRow(p, formats)
		response.Parameters = append(response.Parameters, row)
		warnOfParameter(p, describeParameter(row), warnings)
	}
	for _, moves := range fit.Moves {
		response.Moves = append(response.Moves, movesRow(moves, formats))
	}
	for _, c := range fit.Coefficients {
		response.FirstStage = append(response.FirstStage, &pb.RadioPolicyCoefficient{
			Kind:          kindNames[c.Kind],
			Term:          c.Term,
			Estimate:      c.Value,
			StandardError: c.StandardError,
		})
	}
	response.Searches = append(response.Searches, searchRow(1, fit.FirstStage))
	for _, search := range fit.Starts {
		response.Searches = append(response.Searches, searchRow(2, search))
	}
	return response
}

func (e *estimation) parameterRow(p estimate.Parameter, formats []string) *pb.RadioParameter {
	row := radioestimates.Parameter{
		Name:             p.Name,
		Value:            p.Value,
		StandardError:    p.StandardError,
		UncorrectedError: p.SecondStageError,
	}.Row(e.request.Level)
	row.Status = statusNames[p.Standing]
	row.MarketGroup = radioestimates.NameAt(e.stations.Groups, p.Group)
	row.OwnerType = strings.TrimSuffix(radioestimates.NameAt(kindNames, int(p.Kind)), "_repositioning")
	row.FromFormat = radioestimates.NameAt(formats, p.From)
	row.ToFormat = radioestimates.NameAt(formats, p.To)
	return row
}

// describeParameter names a parameter in a message, as "repositioning_cost (local, music, talk)".
func describeParameter(row *pb.RadioParameter) string {
	qualifiers := []string{row.GetMarketGroup(), row.GetOwnerType(), row.GetFromFormat(), row.GetToFormat()}
	qualifiers = slices.DeleteFunc(qualifiers, func(s string) bool { return s == "" })
	if len(qualifiers) == 0 {
		return row.GetName()
	}
	return row.GetName() + " (" + strings.Join(qualifiers, ", ") + ")"
}

func warnOfParameter(p estimate.Parameter, description string, warnings *result.Warnings) {
	switch {
	case p.Standing == estimate.Undetermined:
		warnings.Note(radioestimates.NotIdentified, description)
	case p.Standing == estimate.AtBound:
		warnings.Note(atBound, description)
	case radiofit.IsWeakScale(p):
		warnings.Note(weaklyIdentified, description)
	}
}

func movesRow(moves estimate.Moves, formats []string) *pb.RadioMoveFit {
	row := &pb.RadioMoveFit{
		Kind:        kindNames[moves.Kind],
		ToFormat:    formats[moves.To],
		Observed:    moves.Expected,
		FirstStage:  moves.FirstStage,
		SecondStage: moves.SecondStage,
	}
	// An acquisition leaves the station in its format.
	if moves.From != moves.To {
		row.FromFormat = formats[moves.From]
	}
	return row
}

func searchRow(stage int32, search estimate.Search) *pb.RadioSearch {
	return &pb.RadioSearch{
		Stage:         stage,
		LogLikelihood: search.LogLikelihood,
		Residual:      result.Defined(search.Distance),
		Iterations:    result.Count(search.Iterations),
		Converged:     search.Converged,
	}
}
