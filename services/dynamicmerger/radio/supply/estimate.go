package supply

import (
	"context"
	"slices"
)

// Result is an estimate.
type Result struct {
	Groups  []Group
	Markets []Fitted
	// Idle counts the rows without advertising, whose condition is an inequality and is left out.
	Idle int
}

// Estimate fits each group's equation. It returns a [*PeriodError] for a period whose ratings no utilities give, and a
// [*GroupError] for an equation that cannot be estimated.
func (p Problem) Estimate(ctx context.Context) (*Result, error) {
	if err := p.Validate(); err != nil {
		return nil, err
	}
	rows, groups, err := p.fit(ctx, p.Demand)
	if err != nil {
		return nil, err
	}

	// The error in demand passes into the estimates, through their derivatives in demand's parameters.
	moved, err := p.fitNearby(ctx, groups)
	if err != nil {
		return nil, err
	}
	for g := range groups {
		sensitivity := p.newSensitivity(moved, g)
		groups[g].addDemandError(sensitivity)
		groups[g].testInstruments(sensitivity)
	}

	r := &Result{Groups: groups, Markets: p.describe(rows, groups)}
	for _, row := range rows {
		if row.Advertising == 0 {
			r.Idle++
		}
	}
	return r, nil
}

// fit estimates every group at the given parameters of demand.
func (p Problem) fit(ctx context.Context, demand []float64) ([]row, []Group, error) {
	rows, err := p.rows(ctx, demand)
	if err != nil {
		return nil, nil, err
	}
	groups := make([]Group, len(p.Groups))
	for g := range groups {
		groups[g], err = p.fitGroup(ctx, g, rows)
		if err != nil {
			return nil, nil, err
		}
	}
	return rows, groups, nil
}

// fitNearby estimates the groups again after a step in each parameter of demand, given their estimates without a step.
// The result is by parameter and group, or nil if demand has no covariance.
func (p Problem) fitNearby(ctx context.Context, groups []Group) ([][]Group, error) {
	if p.DemandCovariance == nil {
		return nil, nil
	}
	var moved [][]Group
	for k := range p.Demand {
		demand := slices.Clone(p.Demand)
		demand[k] += p.step(k)
		if demand[k] == p.Demand[k] {
			// The step is lost in rounding, as it is for a parameter that is known exactly.
			moved = append(moved, groups)
			continue
		}
		_, nearby, err := p.fit(ctx, demand)
		if err != nil {
			return nil, err
		}
		// The derivatives need no regressors, which would take as much memory again for each parameter.
		for g, group := range nearby {
			nearby[g] = Group{Parameters: group.Parameters, residuals: group.residuals}
		}
		moved = append(moved, nearby)
	}
	return moved, nil
}
