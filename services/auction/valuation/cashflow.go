package valuation

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/parallel"
)

// The equations of the cash-flow model, by their positions in [CashFlows.Designs].
const (
	RetainedShare = iota
	OtherRevenue
	FixedCost
)

// Kind is a kind of moment.
type Kind int

// The kinds of moment. The quartiles are of cash flow. Kinds counts them.
const (
	CashFlowMean Kind = iota
	FirstQuartile
	Median
	ThirdQuartile
	OtherRevenueMean
	FixedCostMean

	Kinds
)

// Revenue is a station's revenue from advertising in one year.
type Revenue struct {
	Amount float64
	// Deviation is the standard deviation of the logarithm of an imputed revenue. It is 0 for an observed revenue.
	Deviation float64
	// SharedWith is the position of any one of the stations whose imputed revenues have the same error.
	SharedWith int
}

// Group is some stations, by position, with the moments that a survey gives for them. A moment that it lacks is NaN.
type Group struct {
	Members []int
	Moments [Kinds]float64
}

func (g *Group) hasQuartile() bool {
	given := g.Moments[FirstQuartile : ThirdQuartile+1]
	return slices.ContainsFunc(given, func(x float64) bool { return !math.IsNaN(x) })
}

// CashFlows is the data for the cash-flow model.
type CashFlows struct {
	// Revenues has an entry for each station and year that is in some group.
	Revenues []Revenue
	// Designs holds each equation's design, whose first column is the constant. A design may have further rows.
	Designs [3]Design
	Groups  []Group
	// Draws is the number of simulated errors for each station, and Starts is the number of searches.
	Draws, Starts int
	Seed          uint64
}

// ErrNoQuartile means that nothing measures σ.
var ErrNoQuartile = errors.New("no group has a quartile of cash flow, and means alone do not measure its spread")

// ErrOverflow means that no start could be evaluated.
var ErrOverflow = errors.New("the moments overflow at every start; check the units of money")

// Validate reports data of the wrong shape.
func (c CashFlows) Validate() error {
	if !c.isWellFormed() {
		return errors.New("cash flows need revenues of at least 0, designs that start with a constant, " +
			"members in every group, two draws and a start")
	}
	if !slices.ContainsFunc(c.Groups, func(g Group) bool { return g.hasQuartile() }) {
		return ErrNoQuartile
	}
	return nil
}

func (c CashFlows) isWellFormed() bool {
	stations := len(c.Revenues)
	if stations == 0 || c.Draws < 2 || c.Starts < 1 {
		return false
	}
	isStation := func(position int) bool { return 0 <= position && position < stations }
	for _, r := range c.Revenues {
		if !(r.Amount >= 0 && r.Deviation >= 0 && isStation(r.SharedWith)) {
			return false
		}
	}
	for _, d := range c.Designs {
		if len(d) == 0 || slices.ContainsFunc(d[0], func(x float64) bool { return x != 1 }) {
			return false
		}
		if slices.ContainsFunc(d, func(column []float64) bool { return len(column) < stations }) {
			return false
		}
	}
	for _, g := range c.Groups {
		if len(g.Members) == 0 || !isStation(slices.Min(g.Members)) || !isStation(slices.Max(g.Members)) {
			return false
		}
	}
	return true
}

// Moment is a moment that the survey gives for a group.
type Moment struct {
	Group               int
	Kind                Kind
	Observed, Predicted float64
}

// CashFlowFit is the estimate.
type CashFlowFit struct {
	// Coefficients has an entry for each column of each equation's design.
	Coefficients [3][]Coefficient
	Sigma        Coefficient
	Moments      []Moment
	Searches     []Search
	// Best is the position of the search that is reported.
	Best int
}

// Estimate minimises the sum of the moments' squared gaps, without weights, as the paper does.
func (c CashFlows) Estimate(ctx context.Context) (*CashFlowFit, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	s := c.newSimulator()
	searches, err := parallel.Map(ctx, "starts", c.Starts, s.search)
	if err != nil {
		return nil, err
	}
	fit := &CashFlowFit{Searches: searches, Best: bestSearch(searches, len(s.moments))}
	if math.IsInf(searches[fit.Best].Objective, 0) {
		return nil, ErrOverflow
	}
	return fit, s.describe(ctx, fit)
}

// Parts returns the retained share, other revenue and fixed cost in each row of some designs.
func (f *CashFlowFit) Parts(designs [3]Design) (parts [3][]float64) {
	for k, d := range designs {
		parts[k] = d.Predict(f.Coefficients[k])
	}
	// Those two equations are for logarithms.
	for _, k := range []int{OtherRevenue, FixedCost} {
		for row, index := range parts[k] {
			parts[k][row] = math.Exp(index)
		}
	}
	return parts
}

// Agreement says how well some moments are matched, as a row of the paper's Table A3 does.
type Agreement struct {
	Count int
	// A deviation is the predicted moment less the observed. Mean is the mean of the observed moments.
	Correlation, AbsoluteDeviation, Deviation, Mean float64
}

// Agreement covers the moments that pass a test.
func (f *CashFlowFit) Agreement(test func(Moment) bool) Agreement {
	var observed, predicted []float64
	for _, m := range f.Moments {
		if test(m) {
			observed = append(observed, m.Observed)
			predicted = append(predicted, m.Predicted)
		}
	}
	n := float64(len(observed))
	return Agreement{
		Count:             len(observed),
		Correlation:       stat.Correlation(observed, predicted, nil),
		AbsoluteDeviation: floats.Distance(predicted, observed, 1) / n,
		Deviation:         (floats.Sum(predicted) - floats.Sum(observed)) / n,
		Mean:              floats.Sum(observed) / n,
	}
}
