package capital

import (
	"context"
	"errors"
	"fmt"
	"math"
)

// CapitalLimit is the largest MaxCapital. Time and memory grow with its cube.
const CapitalLimit = 150

const (
	// Sums of money between these two leave room in floating point for their products.
	leastMoney = 1e-100
	mostMoney  = 1e100
	// roundingAllowance lets the returns to scale stand at their bound when both were written in decimals.
	roundingAllowance = 1e-9
	// A game whose highest surplus for ever lies between these two is measured in its own money. See industry.unit.
	leastUsualValue = 100
	mostUsualValue  = 1e4
)

// Model holds the primitives.
type Model struct {
	Demand     Demand
	Production Production
	// AugmentationCost is the cost of doubling one existing unit; each unit has a draw of its own.
	// GreenfieldCost is the cost of every further unit. Its range starts no lower than the first range ends.
	AugmentationCost, GreenfieldCost Uniform
	// Depreciation is d, the chance that a unit is lost in a period.
	Depreciation float64
	// MaxCapital is the most units that one firm may hold.
	MaxCapital     int
	DiscountFactor float64
	ProposalCost   Uniform
	// EntryDelay is 1 − e: the chance in each period that an awaited entrant stays away.
	EntryDelay float64
	// OutsideEntrant makes the entrant a third party, not the manager of the firm that was sold.
	OutsideEntrant bool
}

// Demand is Q = Scale·(ChokePrice − p)^Exponent.
type Demand struct {
	Scale, ChokePrice, Exponent float64
}

// Production is Q = (K^β·L^(1−β))^θ at a wage of 1, where β is CapitalShare and θ ReturnsToScale.
type Production struct {
	CapitalShare, ReturnsToScale float64
}

// Uniform is the distribution of a cost. Low may equal High.
type Uniform struct {
	Low, High float64
}

// below returns the probability that the cost is below x, and E[cost; cost < x].
func (u Uniform) below(x float64) (probability, cost float64) {
	switch {
	case x <= u.Low:
		return 0, 0
	case x >= u.High:
		return 1, (u.Low + u.High) / 2
	}
	probability = (x - u.Low) / (u.High - u.Low)
	return probability, probability * (u.Low + x) / 2
}

// quantile returns the cost that a given part of the draws lie below.
func (u Uniform) quantile(p float64) float64 { return u.Low + p*(u.High-u.Low) }

func (u Uniform) validate(name string) error {
	if !(u.Low >= 0 && u.Low <= u.High && u.High < math.Inf(1)) {
		return fmt.Errorf("the %s needs 0 ≤ low ≤ high, not %g and %g", name, u.Low, u.High)
	}
	return nil
}

// Validate reports the primitives that are out of range.
func (m Model) Validate() error {
	demand := m.Demand
	production := m.Production
	return errors.Join(
		require(min(demand.Scale, demand.ChokePrice, demand.Exponent) > 0,
			"the demand's scale, choke price and exponent must be positive"),
		require(demand.quantity(0)*demand.ChokePrice < mostMoney,
			"the demand at a price of 0 is too large to compute with"),
		require(production.CapitalShare > 0 && production.CapitalShare < 1,
			"the capital share must lie in (0, 1)"),
		require(production.ReturnsToScale >= 1,
			"the returns to scale must be at least 1"),
		require((1-production.CapitalShare)*production.ReturnsToScale <= 1+roundingAllowance,
			"marginal cost must not fall with output: (1 − capital share)·returns to scale must be at most 1"),
		m.AugmentationCost.validate("augmentation cost"),
		m.GreenfieldCost.validate("greenfield cost"),
		m.ProposalCost.validate("proposal cost"),
		require(m.GreenfieldCost.Low >= m.AugmentationCost.High,
			"the greenfield cost must start no lower than the augmentation cost ends"),
		require(m.Depreciation >= 0 && m.Depreciation <= 1,
			"the depreciation must lie in [0, 1]"),
		require(m.MaxCapital >= 1 && m.MaxCapital <= CapitalLimit,
			fmt.Sprint("the maximum capital must lie between 1 and ", CapitalLimit)),
		require(m.DiscountFactor > 0 && m.DiscountFactor < 1,
			"the discount factor must lie in (0, 1)"),
		require(m.EntryDelay >= 0 && m.EntryDelay <= 1,
			"the entry delay must lie in [0, 1]"),
	)
}

// require returns an error with a message unless a condition holds.
func require(holds bool, message string) error {
	if holds {
		return nil
	}
	return errors.New(message)
}

// Game is a model with its static outcomes solved. Several goroutines may use it at once.
type Game struct{ *industry }

// industry holds what every solver needs and none changes: the model, its states and their static outcomes.
type industry struct {
	model Model
	grid
	statics []Static
	// unit is the amount of money that counts as much as a probability of 1 in a residual. It is 1
	// unless the highest surplus for ever is below 100 or above 10,000.
	unit float64
}

// NewGame validates a model and solves its Cournot games.
func NewGame(ctx context.Context, m Model) (*Game, error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	g := &industry{model: m, grid: newGrid(m.MaxCapital, m.Depreciation)}
	statics, err := g.solveStatics(ctx, m.Demand.cournot)
	if err != nil {
		return nil, err
	}
	g.statics = statics

	highestValue := g.surplus(statics, g.at(m.MaxCapital, m.MaxCapital)) / (1 - m.DiscountFactor)
	g.unit = max(min(1, highestValue/leastUsualValue), highestValue/mostUsualValue)
	if !(g.unit > leastMoney) {
		return nil, errors.New("nothing can be sold at a profit: marginal cost is above the choke price")
	}
	return &Game{g}, nil
}
