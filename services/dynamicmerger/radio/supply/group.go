package supply

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/mergerlab/mergerlab/shared/gmm"
)

// Parameter is an estimate. A parameter that the data do not determine is NaN.
type Parameter struct {
	Name string
	// Format is the format of a marginal cost, or −1.
	Format int
	// StandardError accounts for the error in demand, and SupplyError does not.
	Value, StandardError, SupplyError float64
}

// anyFormat is the Format of a parameter that all formats share.
const anyFormat = -1

// Group is the estimate for one group of markets.
type Group struct {
	Parameters     []Parameter
	Slope, Synergy float64
	// Rows counts the rows that were used, and Clusters counts their clusters.
	Rows, Clusters int
	// FirstStageF is the clustered statistic of the instruments. Overidentification is χ² with Restrictions
	// degrees of freedom if the instruments are valid, or NaN if there is no test.
	FirstStageF, Overidentification float64
	Restrictions                    int

	// cost gives a station's expected marginal cost without synergy, in an average month.
	cost variable

	equation gmm.Equation
	// residuals and clusters are by row.
	residuals []float64
	clusters  []int
}

// GroupError says why a group's equation cannot be estimated.
type GroupError struct {
	Group int
	error
}

func (e *GroupError) Unwrap() error { return e.error }

// fitGroup estimates one group's equation, with demand taken as known.
func (p Problem) fitGroup(ctx context.Context, group int, all []row) (Group, error) {
	rows := selectRows(all, func(r *row) bool { return p.Markets[r.market].Group == group && p.usable(r) })
	clusters, clusterCount := levels(rows, p.clusterOf)
	if clusterCount < 2 {
		err := errors.New("fewer than two clusters have a row with advertising and, if the instruments are lagged, a month before it")
		return Group{}, &GroupError{Group: group, error: err}
	}

	// The equation is linear, so its outcome is fixed and GMM has nothing to search for.
	months, _ := levels(rows, func(r *row) int { return r.month })
	shifters := p.costShifters(rows)
	equation := p.equation(rows, months, shifters)
	direct := column(rows, func(r *row) float64 { return r.direct })
	outcome := &gmm.Evaluation{Outcomes: [][]float64{withinMonths(direct, months)}}
	problem := gmm.Problem{
		Equations: []gmm.Equation{equation},
		Starts:    [][]float64{nil},
		Clusters:  clusters,
		Evaluate:  func(context.Context, []float64) (*gmm.Evaluation, error) { return outcome, nil },
	}
	fit, err := problem.Estimate(ctx)
	if errors.As(err, new(*gmm.Flaw)) {
		return Group{}, &GroupError{Group: group, error: err}
	}
	if err != nil {
		return Group{}, err
	}
	stages, err := fit.FirstStages(ctx, 0)
	if err != nil {
		return Group{}, err
	}

	g := Group{
		Rows:        len(rows),
		Clusters:    clusterCount,
		FirstStageF: stages[0].RobustF,
		equation:    equation,
		residuals:   fit.Residuals[0],
		clusters:    clusters,
	}
	if err := p.setParameters(&g, fit.Parameters, shifters); err != nil {
		return Group{}, &GroupError{Group: group, error: err}
	}
	return g, nil
}

// usable reports whether a row's condition holds as an equation, and has its instruments.
func (p Problem) usable(r *row) bool {
	if r.Advertising == 0 {
		return false
	}
	return !p.Lagged || r.placeBefore() >= 0
}

// cluster names the rows whose errors may be correlated.
type cluster struct{ market, station int }

func (p Problem) clusterOf(r *row) cluster {
	if p.ClusterByMarket {
		return cluster{market: r.market}
	}
	return cluster{market: r.market, station: r.ID}
}

// setParameters sets a group's parameters and its expected cost from the estimates for its regressors.
func (p Problem) setParameters(g *Group, estimates []gmm.Parameter, shifters []costShifter) error {
	// add lists a regressor's parameter and returns its value, which is 0 for a regressor that was left out.
	add := func(regressor, name string, format int) float64 {
		parameter := Parameter{
			Name:          name,
			Format:        format,
			Value:         math.NaN(),
			StandardError: math.NaN(),
			SupplyError:   math.NaN(),
		}
		value := 0.0
		if k := slices.IndexFunc(estimates, func(e gmm.Parameter) bool { return e.Name == regressor }); k >= 0 {
			value = estimates[k].Value
			parameter.Value = value
			parameter.StandardError = estimates[k].StandardError
			parameter.SupplyError = estimates[k].StandardError
		}
		g.Parameters = append(g.Parameters, parameter)
		return value
	}

	g.Slope = add(slopeName, slopeName, anyFormat)

	var costs []float64
	if p.CostByFormat {
		for f, format := range p.Formats {
			costs = append(costs, add(p.formatCostName(f), costName, f))
			if added := g.Parameters[len(g.Parameters)-1]; math.IsNaN(added.Value) {
				return fmt.Errorf("no row that can be used has the format %q, so it cannot have a cost of its own", format)
			}
		}
	} else {
		common := add(costName, costName, anyFormat)
		costs = slices.Repeat([]float64{common}, len(p.Formats))
	}

	g.Synergy = add(synergyName, synergyName, anyFormat)

	coefficients := make([]float64, len(shifters))
	for k, shifter := range shifters {
		coefficients[k] = add(shifter.name, shifter.name, anyFormat)
	}
	g.cost = func(r *row) float64 {
		cost := costs[r.Format]
		for k, shifter := range shifters {
			cost += coefficients[k] * shifter.value(r)
		}
		return cost
	}
	return nil
}
