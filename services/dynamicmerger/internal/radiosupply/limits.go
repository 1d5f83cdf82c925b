package radiosupply

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/audience"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/internal/radiomarket"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// These estimates of memory are in bytes. They were fitted to the peaks that e2e/memory measures, so they include room
// for the garbage collector.
const (
	// regressorBytes is for one row of one regressor in the equation.
	regressorBytes = 96
	// listenerBytes is for one simulated listener and one station on a core.
	listenerBytes = 512
)

// builtInRegressors allows for the columns that every equation has, such as the constant and the lagged instruments.
const builtInRegressors = 10

// admit refuses an estimation that is past a limit, or tastes for which the stage game has no solution. It then reserves
// the estimation's memory.
func (e *estimation) admit(ctx context.Context) error {
	if err := e.checkMarkets(); err != nil {
		return err
	}
	largest := e.largestMarket()
	if largest > radiomarket.MaxTastes {
		return fault.TooLarge("a market", largest, radiomarket.MaxTastes, "simulated listeners × stations",
			"pool the agents into fewer groups, or take fewer draws")
	}
	cells := e.equationCells()
	if err := limit.Cells.Check("the equation", cells, "rows × regressors", "use fewer months"); err != nil {
		return err
	}

	// The coefficients on advertising are the same in every market and month.
	listeners := e.problem.Listeners(0, 0, e.demand.parameters)
	if audience.HighestCoefficient(listeners) >= 0 {
		return fault.Invalid(randomCoefficientsField,
			"the taste for advertising varies so much that some listeners like it, and stations would have no best quantity; "+
				"its sigma must be below %.3g",
			audience.DefaultDeviationLimit(e.demand.parameters[0]))
	}
	bytes := regressorBytes*cells + listenerBytes*largest*parallel.Threads()
	return budget.Reserve(ctx, budget.WithChurn(float64(bytes)))
}

// checkMarkets refuses a market that the stage game could not hold.
func (e *estimation) checkMarkets() error {
	for k, series := range e.stations.Markets {
		what := "market " + text.Quote(series.Name)
		for _, observation := range series.Observations {
			if len(observation) > radio.MaxStations {
				return fault.TooLarge(what, len(observation), radio.MaxStations, "stations in a month", "leave out the smallest")
			}
		}
		if owners := len(e.owners[k]); owners > radio.MaxNationalOwners {
			return fault.TooLarge(what, owners, radio.MaxNationalOwners, "national owners", "put the smaller ones' stations in the fringe")
		}
	}
	return nil
}

// largestMarket returns the most simulated listeners times stations in any market and month.
func (e *estimation) largestMarket() int {
	random, _ := e.demand.form.Split(e.demand.parameters)
	largest := 0
	for _, series := range e.stations.Markets {
		for _, observation := range series.Observations {
			listeners := random.Count(len(e.demand.groupsAt(observation)))
			largest = max(largest, listeners*max(len(observation), len(e.problem.Formats)))
		}
	}
	return largest
}

// equationCells returns the rows times the regressors of the equation, which has a dummy for each month and each format.
func (e *estimation) equationCells() int {
	months := map[int]bool{}
	for _, series := range e.stations.Markets {
		for _, observation := range series.Observations {
			months[observation.Month()] = true
		}
	}
	regressors := len(months) + len(e.problem.Formats) + len(e.problem.Shifters) + len(e.problem.Instruments) + builtInRegressors
	return e.stations.Table.Rows() * regressors
}
