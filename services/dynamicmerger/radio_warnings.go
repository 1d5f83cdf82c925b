package dynamicmerger

import (
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio"
)

var (
	radioNotConverged = result.Warning("NOT_CONVERGED",
		"The iteration did not converge for %s. The figures are from its best point, not an equilibrium. "+
			"If the residual is near 1e-14 of the values, solver.tolerance is below rounding. Otherwise larger shock scales, or more solver.max_iterations or solver.start_count, can help.")
	roughLongRun = result.Warning("FORECAST_NOT_CONVERGED",
		"The long-run distribution of %s may be off by more than 1e-7. Set simulation to check it.")
	radioEquilibria = result.Warning("MULTIPLE_EQUILIBRIA",
		"The game has more than one equilibrium: another start reached other values for %s.")
	assumedNuisanceCost = result.Warning("NUISANCE_COST_ASSUMED",
		"Listeners pay no price, so their surplus in %s is put in money at a nuisance_cost of 100·price_scale. "+
			"Consumer and total surplus depend on that choice; relative changes in listener surplus do not.")
	shocksDominate = result.Warning("VALUES_EXCEED_PROFITS",
		"The owners in %s are worth over three times the market's variable profit for ever. That usually comes from the shocks to their moves: "+
			"check that costs, shock scales and rates share the stage game's units.")
	noAdvertising = result.Warning("NO_ADVERTISING",
		"Stations outside the fringe earn nothing in %s: their ratings, in per cent, do not cover the marginal cost.")
	negativeValue = result.Warning("NEGATIVE_VALUE",
		"Some owners have a negative value in %s. They cannot close a station in this model, and would pay to be bought.")
	aboveCap = result.Warning("ABOVE_CAP",
		"A national owner already has more stations than the cap in %s. It keeps them, but buys no more.")
)

// warnOfStart notes what is odd about the present state.
func (m *market) warnOfStart(s *solution, p radio.Policy, place string) error {
	start, err := s.At(m.States[0])
	if err != nil {
		return err
	}
	owners, warnings := slices.Concat(start.National, start.Local), &m.call.Warnings
	if m.twoSided() && !slices.ContainsFunc(owners, func(o radio.Owner) bool { return o.VariableProfit > 0 }) {
		warnings.Note(noAdvertising, place)
	}
	if slices.ContainsFunc(owners, func(o radio.Owner) bool { return o.Value < -s.Tolerance/m.Model.DiscountRate }) {
		warnings.Note(negativeValue, place)
	}
	worth := 0.0
	for _, o := range start.National {
		worth += o.Value
	}
	for f, o := range start.Local {
		worth += float64(m.States[0].Local[f]) * o.Value
	}
	if worth*m.Model.DiscountRate > 3*start.Outcome[radio.VariableProfit]+s.Tolerance {
		warnings.Note(shocksDominate, place)
	}
	most := optional.Or(p.OwnershipCap, math.MaxInt)
	if most > 0 && slices.ContainsFunc(m.States[0].National, func(portfolio []int) bool { return count(portfolio) > most }) {
		warnings.Note(aboveCap, place)
	}
	return nil
}
