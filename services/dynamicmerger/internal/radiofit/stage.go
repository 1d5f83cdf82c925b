package radiofit

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/mergerlab/mergerlab/services/dynamicmerger/radio/supply"
)

// Stage holds the values nearest to a market's estimates that the stage game allows.
type Stage struct {
	// Slope is that of advertisers' inverse demand, and is at most 0.
	Slope float64
	// MarginalCost is by format, and is at least 0.
	MarginalCost []float64
	// Synergy is added to the marginal cost of a second station in a format. It leaves that cost at least 0.
	Synergy float64
	// These say which estimates had to move.
	SlopeMoved, CostMoved, SynergyMoved bool
}

// AllowedStage takes a market's estimates, and those of its group.
func AllowedStage(market supply.Fitted, group supply.Group) Stage {
	costs, costMoved := atLeastZero(market.MarginalCost)
	synergy := max(group.Synergy, -slices.Min(costs))
	return Stage{
		Slope:        min(group.Slope, 0),
		MarginalCost: costs,
		Synergy:      synergy,
		SlopeMoved:   group.Slope > 0,
		CostMoved:    costMoved,
		SynergyMoved: synergy != group.Synergy,
	}
}

// Fringe describes a market's fringe as the stage game does. Its lists are by format.
type Fringe struct {
	// Quality is the utility of a station in the fringe, less that of a station outside it.
	Quality []float64
	// MarginalCost is at least 0, and CostMoved says whether an estimate had to move for that.
	MarginalCost []float64
	CostMoved    bool
}

// AllowedFringe takes the estimates of a market that has a fringe.
func AllowedFringe(market supply.Fitted) Fringe {
	costs, costMoved := atLeastZero(market.FringeMarginalCost)
	return Fringe{
		Quality:      floats.SubTo(make([]float64, len(market.Utility)), market.FringeUtility, market.Utility),
		MarginalCost: costs,
		CostMoved:    costMoved,
	}
}

func atLeastZero(costs []float64) (allowed []float64, moved bool) {
	for _, cost := range costs {
		allowed = append(allowed, max(cost, 0))
		if cost < 0 {
			moved = true
		}
	}
	return allowed, moved
}
