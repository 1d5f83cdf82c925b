package supply

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/gmm"
	"github.com/mergerlab/mergerlab/shared/numbering"
)

// The names of the parameters, beside those of the shifters.
const (
	slopeName, costName      = "price_slope", "marginal_cost"
	synergyName, qualityName = "same_format_synergy", "quality"
)

// Names returns those that a shifter cannot have.
func Names() []string { return []string{slopeName, costName, synergyName, qualityName} }

// Parameter is an estimate. One that the data do not determine is NaN.
type Parameter struct {
	Name string
	// Format is that of a marginal cost, or −1.
	Format int
	// StandardError accounts for demand, and SupplyError does not.
	Value, StandardError, SupplyError float64
}

// Group is the estimate for one group of markets.
type Group struct {
	Parameters     []Parameter
	Slope, Synergy float64
	// Rows counts those used, and Clusters their clusters.
	Rows, Clusters int
	// FirstStageF is the clustered statistic of the instruments, and Overidentification is χ² with Restrictions
	// degrees of freedom if they are valid, or NaN.
	FirstStageF, Overidentification float64
	Restrictions                    int

	// cost gives a station's expected one without synergy, in an average month.
	cost func(*row) float64

	equation  gmm.Equation
	residuals []float64
	clusters  []int
}

// GroupError says why a group's equation cannot be estimated.
type GroupError struct {
	Group int
	error
}

func (e *GroupError) Unwrap() error { return e.error }

// levels returns the number of each row's key.
func levels[Key comparable](rows []row, key func(*row) Key) (numbers []int, count int) {
	var known numbering.Of[Key]
	for k := range rows {
		numbers = append(numbers, known.Number(key(&rows[k])))
	}
	return numbers, len(known.Keys)
}

func column(rows []row, of func(*row) float64) []float64 {
	values := make([]float64, len(rows))
	for k := range rows {
		values[k] = of(&rows[k])
	}
	return values
}

func dummy(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// surroundings returns a station's other stations in its format, and its rivals' advertising there and in all.
// It reports whether the period has the station.
func surroundings(p *Period, id int) (figures [3]float64, found bool) {
	at := slices.IndexFunc(p.Stations, func(s Station) bool { return s.ID == id })
	for j := 0; at >= 0 && j < len(p.Stations); j++ {
		own, s := &p.Stations[at], &p.Stations[j]
		alike, rivals := dummy(j != at && s.Format == own.Format), dummy(s.Owner != own.Owner)*s.Advertising
		figures = [3]float64{figures[0] + alike, figures[1] + alike*rivals, figures[2] + rivals}
	}
	return figures, at >= 0
}

func hasSynergy(r *row) bool {
	return slices.ContainsFunc(r.now.Stations, func(s Station) bool { return s.Owner == r.Owner && s.Format == r.Format && s.ID != r.ID })
}

// equation takes the months' effects out of every column, and measures the quality and the shifters from their means, so
// that the constant is the cost in an average month. It returns the variables that enter a station's expected cost.
func (p Problem) equation(rows []row, months []int) (e gmm.Equation, inCost map[string]func(*row) float64) {
	e.Endogenous, inCost = []gmm.Column{{Name: slopeName, Values: column(rows, func(r *row) float64 { return -r.throughPrices })}}, map[string]func(*row) float64{}
	add := func(name string, of func(*row) float64) {
		e.Exogenous = append(e.Exogenous, gmm.Column{Name: name, Values: column(rows, of), Optional: true})
	}
	centred := func(of func(*row) float64) func(*row) float64 {
		mean := stat.Mean(column(rows, of), nil)
		return func(r *row) float64 { return of(r) - mean }
	}
	for f := 0; f < len(p.Formats) && (f == 0 || p.CostByFormat); f++ {
		add(p.costName(f), func(r *row) float64 { return dummy(r.Format == f || !p.CostByFormat) })
	}
	add(synergyName, func(r *row) float64 { return dummy(hasSynergy(r)) })
	inCost[qualityName] = centred(func(r *row) float64 { return r.quality })
	add(qualityName, inCost[qualityName])
	for k, name := range p.Shifters {
		inCost[name] = centred(func(r *row) float64 { return r.Shifters[k] })
		add(name, inCost[name])
	}
	for k, name := range []string{"last month's other stations in the format", "last month's advertising by rivals in the format", "last month's advertising by rivals"} {
		if p.Lagged {
			e.Excluded = append(e.Excluded, gmm.Column{Name: name, Optional: true, Values: column(rows, func(r *row) float64 {
				figures, _ := surroundings(r.before, r.ID)
				return figures[k]
			})})
		}
	}
	for k, name := range p.Instruments {
		e.Excluded = append(e.Excluded, gmm.Column{Name: name, Values: column(rows, func(r *row) float64 { return r.Instruments[k] })})
	}
	for _, columns := range [][]gmm.Column{e.Endogenous, e.Exogenous, e.Excluded} {
		for k := range columns {
			columns[k].Values = withinMonths(columns[k].Values, months)
		}
	}
	return e, inCost
}

func (p Problem) costName(format int) string {
	if !p.CostByFormat {
		return costName
	}
	return costName + " in " + p.Formats[format]
}

func (p Problem) fitGroup(ctx context.Context, group int, all []row) (g Group, err error) {
	rows := slices.DeleteFunc(slices.Clone(all), func(r row) bool {
		return p.Markets[r.market].Group != group || r.Advertising == 0 ||
			p.Lagged && (r.before == nil || !slices.ContainsFunc(r.before.Stations, func(s Station) bool { return s.ID == r.ID }))
	})
	var clusters []int
	clusters, g.Clusters = levels(rows, func(r *row) [2]int { return [2]int{r.market, r.ID * int(dummy(!p.ClusterByMarket))} })
	if g.Rows = len(rows); g.Clusters < 2 {
		return g, &GroupError{group, errors.New("fewer than two clusters have a row with advertising and, if the instruments are lagged, a month before it")}
	}
	months, _ := levels(rows, func(r *row) int { return r.month })
	equation, inCost := p.equation(rows, months)
	outcome := &gmm.Evaluation{Outcomes: [][]float64{withinMonths(column(rows, func(r *row) float64 { return r.direct }), months)}}
	fit, err := gmm.Problem{
		Equations: []gmm.Equation{equation}, Starts: [][]float64{nil}, Clusters: clusters,
		Evaluate: func(context.Context, []float64) (*gmm.Evaluation, error) { return outcome, nil },
	}.Estimate(ctx)
	if errors.As(err, new(*gmm.Flaw)) {
		return g, &GroupError{group, err}
	} else if err != nil {
		return g, err
	}
	stages, err := fit.FirstStages(ctx, 0)
	if err != nil {
		return g, err
	}
	g.FirstStageF, g.equation, g.residuals, g.clusters = stages[0].RobustF, equation, fit.Residuals[0], clusters
	// report returns 0 for a regressor that was left out.
	report := func(regressor, name string, format int) float64 {
		k := slices.IndexFunc(fit.Parameters, func(q gmm.Parameter) bool { return q.Name == regressor })
		if k < 0 {
			g.Parameters = append(g.Parameters, Parameter{name, format, math.NaN(), math.NaN(), math.NaN()})
			return 0
		}
		q := fit.Parameters[k]
		g.Parameters = append(g.Parameters, Parameter{name, format, q.Value, q.StandardError, q.StandardError})
		return q.Value
	}
	g.Slope = report(slopeName, slopeName, -1)
	var costs []float64
	if !p.CostByFormat {
		costs = slices.Repeat([]float64{report(costName, costName, -1)}, len(p.Formats))
	}
	for f := len(costs); f < len(p.Formats); f++ {
		if costs = append(costs, report(p.costName(f), costName, f)); math.IsNaN(g.Parameters[f+1].Value) {
			return g, &GroupError{group, fmt.Errorf("no row that can be used has the format %q, so it cannot have a cost of its own", p.Formats[f])}
		}
	}
	g.Synergy = report(synergyName, synergyName, -1)
	names, coefficients := append([]string{qualityName}, p.Shifters...), []float64(nil)
	for _, name := range names {
		coefficients = append(coefficients, report(name, name, -1))
	}
	g.cost = func(r *row) float64 {
		cost := costs[r.Format]
		for k, name := range names {
			cost += coefficients[k] * inCost[name](r)
		}
		return cost
	}
	return g, nil
}
