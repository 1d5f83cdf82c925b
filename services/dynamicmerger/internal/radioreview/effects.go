package radioreview

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiosolve"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiostudy"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

// These are the positions of the problem's two states.
const (
	without = iota
	with
)

var regimeNames = [...]string{without: "without", with: "with"}

var verdictNames = map[radiostudy.Verdict]string{
	radiostudy.NotJudged:       "",
	radiostudy.Unclear:         "unclear",
	radiostudy.RightlyBlocked:  "rightly_blocked",
	radiostudy.OverBlocked:     "over_blocked",
	radiostudy.UnderBlocked:    "under_blocked",
	radiostudy.RightlyApproved: "rightly_approved",
}

var mayRecur = result.Warning("MERGER_MAY_RECUR",
	"The policy allows this merger later, so in %s it may still happen if it is blocked now, "+
		"and the long-run effect is partly one of timing. Leave out market.acquisition to rule out later mergers.")

// answer solves the game, and fills the response.
func (r review) answer(ctx context.Context, response *pb.ReviewRadioMergerResponse, warnings *result.Warnings) error {
	game, err := r.problem.NewGame(ctx)
	if err != nil {
		return err
	}
	states := r.problem.States()
	task := radiosolve.Task{
		Method:       "dynamicmerger.ReviewRadioMerger",
		Policy:       r.problem.Policies[0],
		Solver:       r.solver,
		ForecastFrom: states,
	}
	solution, err := r.problem.Solve(ctx, game, task, warnings)
	if err != nil {
		return err
	}
	response.Solve = solution.Row
	response.Converged = &solution.Row.Converged
	response.Residual = &solution.Row.Residual
	response.Iterations = &solution.Row.Iterations

	// The deal is described as it stands today.
	equilibrium := solution.Equilibrium
	before, err := equilibrium.At(states[without])
	if err != nil {
		return err
	}
	after, err := equilibrium.At(states[with])
	if err != nil {
		return err
	}
	refusal, err := equilibrium.Refusal(states[without], r.merger.Buyer, r.merger.Format)
	if err != nil {
		return err
	}
	response.Deal = r.dealRow(before, after, refusal)
	if r.merger.MayRecur(before, r.problem.Market.Model.DiscountRate) {
		warnings.Note(mayRecur, r.problem.Market.Describe())
	}

	// The forecasts give its effect at each horizon. Their last point, after the horizons, is the long run.
	forecasts := solution.Forecasts
	for k, name := range regimeNames {
		response.Path = append(response.Path, r.problem.PathRows(name, forecasts[k])...)
	}
	comparison := radiostudy.Compare(forecasts[with], forecasts[without])
	response.Differences = radiosolve.DifferenceRows(comparison, r.problem.Outlook, r.problem.Market.Name, regimeNames[with])
	longRun := len(r.problem.Outlook.Horizons)
	response.Effects = r.effectRows(radiostudy.Review{
		Myopic:  radiostudy.Effect{Without: before.Outcome, With: after.Outcome},
		LongRun: radiostudy.Effect{Without: forecasts[without].Points[longRun].Mean, With: forecasts[with].Points[longRun].Mean},
		Noise:   comparison.Difference[longRun].StandardError,
	})

	return telemetry.Phase(ctx, "measure entry", func(ctx context.Context) error {
		turnovers, err := equilibrium.Turnover(ctx, r.problem.Outlook, r.merger.Format, r.entryWindow, states...)
		response.Entry = r.entryRows(turnovers)
		return err
	})
}

func (r review) dealRow(before, after *radio.Situation, refusal radio.Refusal) *pb.RadioDeal {
	seller := before.Local[r.merger.Format]
	return &pb.RadioDeal{
		Acquirer:       r.problem.Market.Owners[r.merger.Buyer],
		TargetFormat:   r.problem.Market.Model.Formats[r.merger.Format],
		Price:          seller.Value,
		MyopicPrice:    seller.StaticValue,
		Premium:        result.Defined(radiostudy.Premium(seller)),
		RefusedBy:      radiosolve.RefusedBy(refusal),
		GainBeforeCost: r.merger.GainBeforeCost(before, after),
	}
}

func (r review) effectRows(effects radiostudy.Review) []*pb.RadioMergerEffect {
	var rows []*pb.RadioMergerEffect
	for _, named := range radiosolve.Measures {
		measure := named.Measure
		if measure == radio.AdvertiserSurplus && !r.problem.Market.TwoSided() {
			continue
		}
		rows = append(rows, &pb.RadioMergerEffect{
			Measure:                        named.Name,
			Myopic:                         effects.Myopic.Without[measure],
			MyopicAfter:                    effects.Myopic.With[measure],
			MyopicChange:                   result.Defined(effects.Myopic.Change(measure)),
			LongRun:                        effects.LongRun.Without[measure],
			LongRunAfter:                   effects.LongRun.With[measure],
			LongRunChange:                  result.Defined(effects.LongRun.Change(measure)),
			LongRunDifference:              effects.LongRun.Difference(measure),
			LongRunDifferenceStandardError: radiosolve.StandardError(r.problem.Outlook, effects.Noise[measure]),
			Verdict:                        verdictNames[effects.Verdict(measure)],
		})
	}
	return rows
}

func (r review) entryRows(turnovers []radio.Turnover) []*pb.RadioEntry {
	var rows []*pb.RadioEntry
	for k, turnover := range turnovers {
		rows = append(rows, &pb.RadioEntry{
			Regime:                        regimeNames[k],
			EntryRate:                     turnover.EntryRate,
			ExitRate:                      turnover.ExitRate,
			NetEntryRate:                  turnover.EntryRate - turnover.ExitRate,
			EntryProbability:              turnover.Entry.Mean,
			EntryProbabilityStandardError: radiosolve.StandardError(r.problem.Outlook, turnover.Entry.StandardError),
			ExitProbability:               turnover.Exit.Mean,
			ExitProbabilityStandardError:  radiosolve.StandardError(r.problem.Outlook, turnover.Exit.StandardError),
		})
	}
	return rows
}
