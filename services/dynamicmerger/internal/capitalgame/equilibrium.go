package capitalgame

import (
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/result"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/capitalstudy"
)

// listedProbability is the probability that an investment must exceed to get a row in the table of investments.
const listedProbability = 1e-12

// equilibriumRows lays an equilibrium out as the tables of a response.
type equilibriumRows struct {
	equilibrium *capital.Equilibrium
	response    *pb.SolveCapitalGameResponse
	warnings    *result.Warnings
}

func newEquilibriumRows(e *capital.Equilibrium, warnings *result.Warnings) equilibriumRows {
	if !e.Converged {
		warnings.Note(notConverged, "this policy")
	}
	if atLimit := e.SteadyState.LimitProbability; capitalstudy.LimitBinds(atLimit) {
		warnings.Note(limitBinds, fmt.Sprintf("%.1f%% of periods in the steady state", 100*atLimit))
	}
	response := &pb.SolveCapitalGameResponse{
		Converged:   e.Converged,
		Residual:    e.Residual,
		Iterations:  result.Count(e.Iterations),
		Tolerance:   e.Tolerance,
		SteadyState: steadyState(e.SteadyState),
	}
	return equilibriumRows{equilibrium: e, response: response, warnings: warnings}
}

// addStarts says where each start ended, and returns how many starts converged.
func (r equilibriumRows) addStarts(ends []*capital.Equilibrium, policy capital.Policy) (converged int) {
	numbers := capitalstudy.NumberEquilibria(ends, r.equilibrium)
	for k, end := range ends {
		row := &pb.CapitalStart{
			Start:       result.Count(k + 1),
			Description: capital.Start{Number: k}.Describe(policy),
			Converged:   end.Converged,
			Residual:    end.Residual,
			Iterations:  result.Count(end.Iterations),
			ValueGap:    end.Distance(r.equilibrium),
		}
		setSummary(row, end.SteadyState)
		r.response.Starts = append(r.response.Starts, row)

		name := fmt.Sprint("start ", k+1)
		if numbers[k] == capitalstudy.NoEquilibrium {
			// If the reported start failed too, NOT_CONVERGED already says enough.
			if r.equilibrium.Converged {
				r.warnings.Note(startsFailed, name)
			}
			continue
		}
		converged++
		row.Equilibrium = new(result.Count(numbers[k]))
		if numbers[k] > 1 {
			r.response.MultipleEquilibria = true
			r.warnings.Note(severalEquilibria, name)
		}
	}
	return converged
}

// addStates describes the states of two firms and, if entry can be delayed, the states of a firm that awaits an entrant.
func (r equilibriumRows) addStates(m capital.Model) {
	for _, state := range capitalstudy.DuopolyStates(m.MaxCapital) {
		r.addState(state)
	}
	if m.EntryDelay > 0 {
		for _, state := range capitalstudy.LoneStates(m.MaxCapital) {
			r.addWaitingState(state)
		}
	}
}

func (r equilibriumRows) addState(state capital.State) {
	position := r.equilibrium.At(state)
	incentives := r.equilibrium.Incentives(state)
	row := &pb.CapitalStateResult{
		Capital:                result.Count(state.Capital),
		RivalCapital:           result.Count(state.Rival),
		Price:                  position.Price,
		Quantity:               position.Quantity,
		Output:                 position.Output,
		MarginalCost:           result.Defined(position.MarginalCost),
		Profit:                 position.Profit,
		ConsumerSurplus:        position.ConsumerSurplus,
		AggregateSurplus:       position.AggregateSurplus,
		Value:                  incentives.Value,
		ConsumerValue:          position.ConsumerValue,
		ProducerValue:          position.ProducerValue,
		AggregateValue:         position.AggregateValue,
		Investment:             capitalstudy.MeanUnits(position.Investment),
		InvestmentCost:         incentives.InvestmentCost,
		InvestmentIncentiveGap: result.Defined(incentives.InvestmentGap),
		MergerProbability:      position.MergerProbability,
		SteadyStateProbability: position.SteadyProbability,
		ProductionProbability:  position.ProductionProbability,
	}
	if merger := incentives.Merger; merger != nil {
		row.ProposalProbability = merger.ProposalProbability
		row.ApprovalProbability = &merger.ApprovalProbability
		row.PrivateGain = &merger.PrivateGain
		row.StaticConsumerGain = &merger.StaticConsumerGain
		row.StaticAggregateGain = &merger.StaticAggregateGain
		row.DynamicConsumerGain = &merger.DynamicConsumerGain
		row.DynamicAggregateGain = &merger.DynamicAggregateGain
	}
	r.response.States = append(r.response.States, row)
	r.addInvestment(state, position.Investment)
}

func (r equilibriumRows) addWaitingState(state capital.State) {
	position := r.equilibrium.At(state)
	atStart, atProduction := capitalstudy.SteadyProbabilities(&r.equilibrium.Outcome, state)
	r.response.WaitingStates = append(r.response.WaitingStates, &pb.CapitalWaitingState{
		Capital:                result.Count(state.Capital),
		Value:                  r.equilibrium.Incentives(state).Value,
		EntrantValue:           r.equilibrium.Incentives(capitalstudy.Mirror(state)).Value,
		ConsumerValue:          position.ConsumerValue,
		ProducerValue:          position.ProducerValue,
		AggregateValue:         position.AggregateValue,
		Investment:             capitalstudy.MeanUnits(position.Investment),
		SteadyStateProbability: atStart,
		ProductionProbability:  atProduction,
	})
	r.addInvestment(state, position.Investment)
}

func (r equilibriumRows) addInvestment(state capital.State, probabilities []float64) {
	for units, probability := range probabilities {
		if probability > listedProbability {
			r.response.Investments = append(r.response.Investments, &pb.CapitalInvestmentChoice{
				Capital:      result.Count(state.Capital),
				RivalCapital: rivalCapital(state),
				Units:        result.Count(units),
				Probability:  probability,
			})
		}
	}
}

func (r equilibriumRows) addPath(ctx context.Context, start pathStart) error {
	path, err := r.equilibrium.Path(ctx, start.from, start.periods)
	if err != nil {
		return err
	}
	meetsLimit := false
	for number, period := range path {
		row := &pb.CapitalPathPeriod{
			StartCapital:                result.Count(start.from.Capital),
			StartRivalCapital:           result.Count(start.from.Rival),
			Period:                      result.Count(number),
			Capital:                     period.Capital,
			RivalCapital:                period.RivalCapital,
			CumulativeMergerProbability: period.CumulativeMergerProbability,
		}
		setSummary(row, period.Summary)
		r.response.Paths = append(r.response.Paths, row)
		if capitalstudy.LimitBinds(period.LimitProbability) {
			meetsLimit = true
		}
	}
	if meetsLimit {
		r.warnings.Note(limitBinds, fmt.Sprintf("the path from (%d, %d)", start.from.Capital, start.from.Rival))
	}
	return nil
}
