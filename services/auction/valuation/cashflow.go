package valuation

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Tolerance bounds the distance left to the minimum, in about standard errors. The simulated quartiles have
// kinks, which a much finer one would meet.
const Tolerance = 0.2

// The equations.
const (
	RetainedShare = iota
	OtherRevenue
	FixedCost
)

// Kind is a kind of moment.
type Kind int

// The kinds. The quartiles are of cash flow.
const (
	CashFlowMean Kind = iota
	FirstQuartile
	Median
	ThirdQuartile
	OtherRevenueMean
	FixedCostMean

	Kinds
)

// Revenue is a station's from advertising in one year.
type Revenue struct {
	Amount float64
	// Deviation is that of the logarithm of an imputed one about its mean, and otherwise 0. Stations with the same
	// SharedWith, which is the position of any one of them, have the same error.
	Deviation  float64
	SharedWith int
}

// Group is some stations, by position, with the moments that a survey gives for them. One that it lacks is NaN.
type Group struct {
	Members []int
	Moments [Kinds]float64
}

func (g *Group) hasQuartile() bool {
	return slices.ContainsFunc(g.Moments[FirstQuartile:][:3], func(x float64) bool { return !math.IsNaN(x) })
}

// CashFlows is the data for the cash-flow model.
type CashFlows struct {
	// Revenues has one for each station and year that is in some group.
	Revenues []Revenue
	// Designs holds each equation's, whose first column is the constant. They may have further rows.
	Designs [3]Design
	Groups  []Group
	// Draws is the simulated errors of each station, and Starts the searches.
	Draws, Starts int
	Seed          uint64
}

// ErrNoQuartile means that nothing measures σ.
var ErrNoQuartile = errors.New("no group has a quartile of cash flow, and means alone do not measure its spread")

// Validate reports data of the wrong shape.
func (c CashFlows) Validate() error {
	n := len(c.Revenues)
	sound := n > 0 && c.Draws > 1 && c.Starts > 0 && !slices.ContainsFunc(c.Revenues, func(r Revenue) bool {
		return !(r.Amount >= 0 && r.Deviation >= 0) || r.SharedWith < 0 || r.SharedWith >= n
	})
	for _, d := range c.Designs {
		sound = sound && len(d) > 0 && !slices.ContainsFunc(d, func(column []float64) bool { return len(column) < n }) && !slices.ContainsFunc(d[0], func(x float64) bool { return x != 1 })
	}
	for _, g := range c.Groups {
		sound = sound && len(g.Members) > 0 && slices.Min(g.Members) >= 0 && slices.Max(g.Members) < n
	}
	if !sound {
		return errors.New("cash flows need revenues of at least 0, designs that start with a constant, members in every group, two draws and a start")
	} else if !slices.ContainsFunc(c.Groups, func(g Group) bool { return g.hasQuartile() }) {
		return ErrNoQuartile
	}
	return nil
}

// Moment is one that a group has.
type Moment struct {
	Group               int
	Kind                Kind
	Observed, Predicted float64
}

// Search is where one ended. Its Objective is infinite if its start was undefined.
type Search struct {
	X                   []float64
	Objective, Distance float64
	Iterations          int
	Converged           bool
}

// CashFlowFit is the estimate.
type CashFlowFit struct {
	// Coefficients has one for each column of each equation's design.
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
	s, fit := c.newSimulator(), new(CashFlowFit)
	var err error
	if fit.Searches, err = parallel.Map(ctx, "starts", c.Starts, s.search); err != nil {
		return nil, err
	}
	for k, search := range fit.Searches {
		// A search that has converged is as good as another that is lower by less than its tolerance.
		best, slack := fit.Searches[fit.Best], 1+4*Tolerance*Tolerance/float64(len(s.moments))
		if search.Objective*slack < best.Objective || search.Converged && !best.Converged && search.Objective < best.Objective*slack {
			fit.Best = k
		}
	}
	if math.IsInf(fit.Searches[fit.Best].Objective, 0) {
		return nil, ErrOverflow
	}
	return fit, s.describe(ctx, fit)
}

// ErrOverflow means that no start could be evaluated.
var ErrOverflow = errors.New("the moments overflow at every start; check the units of money")

// level returns the mean size of the observed moments of a kind, or else a tenth of the mean revenue.
func (s *simulator) level(kind Kind) float64 {
	total, count := 0.0, 0.0
	for _, m := range s.moments {
		if m.Kind == kind {
			total, count = total+math.Abs(m.Observed), count+1
		}
	}
	if total > 0 {
		return total / count
	}
	for _, r := range s.Revenues {
		total += r.Amount / float64(10*len(s.Revenues))
	}
	return total
}

// search begins with constants of about the right size. The first start then fits the means alone, which need no
// simulation, and the others move at random.
func (s *simulator) search(ctx context.Context, start int) (Search, error) {
	x := make([]float64, s.size)
	x[s.equations[RetainedShare].first], x[s.size-1] = 0.4, s.level(Median)/4
	x[s.equations[OtherRevenue].first], x[s.equations[FixedCost].first] = math.Log(s.level(OtherRevenueMean)), math.Log(s.level(FixedCostMean))
	if start == 0 {
		means, err := s.descend(ctx, x, false)
		if err != nil || math.IsInf(means.Objective, 0) {
			return means, err
		}
		means.X[s.size-1] = x[s.size-1]
		return s.descend(ctx, means.X, true)
	}
	random := rand.New(rand.NewPCG(s.Seed, 0xbf58476d1ce4e5b9*uint64(start)))
	for k, e := range s.equations {
		for j := range e.kept {
			e.part(x)[j] += [3]float64{0.2, 0.7, 0.7}[k] * random.NormFloat64() / math.Sqrt(float64(len(e.kept)))
		}
	}
	x[s.size-1] *= math.Exp(random.NormFloat64())
	return s.descend(ctx, x, true)
}

// descend measures the gaps by their own root mean square, so it repeats until that has settled. Rounds are short,
// since in large groups the quartiles' slopes are too noisy for a round to reach its own, finer tolerance.
func (s *simulator) descend(ctx context.Context, x []float64, withQuartiles bool) (Search, error) {
	const rounds, iterations = 64, 12
	n, size := float64(len(s.moments)), s.level(CashFlowMean)
	result, unit := Search{X: x, Objective: math.Inf(1)}, size
	for range rounds {
		found, err := leastsquares.Minimise(ctx, func(ctx context.Context, x []float64) ([]float64, [][]float64, error) {
			return s.gaps(ctx, x, unit, withQuartiles)
		}, result.X, leastsquares.Settings{Tolerance: Tolerance / 2, MaxIterations: iterations})
		if errors.Is(err, leastsquares.ErrUndefined) && ctx.Err() == nil {
			return result, nil
		} else if err != nil {
			return result, err
		}
		result.X, result.Objective, result.Iterations = found.X, found.SumOfSquares*unit*unit, result.Iterations+found.Iterations
		next := max(math.Sqrt(result.Objective/n), 1e-7*size)
		result.Distance = found.Distance * unit / next
		if result.Converged = result.Distance <= Tolerance; result.Converged || next > 0.9*unit && found.Iterations < iterations {
			break
		}
		unit = next
	}
	return result, nil
}

// Parts returns the retained share, other revenue and fixed cost in each row of some designs.
func (f *CashFlowFit) Parts(designs [3]Design) (parts [3][]float64) {
	for k, d := range designs {
		parts[k] = d.Predict(f.Coefficients[k])
		for i := 0; k != RetainedShare && i < len(parts[k]); i++ {
			parts[k][i] = math.Exp(parts[k][i])
		}
	}
	return parts
}

// Agreement says how well some moments are matched, as a row of the paper's Table A3 does.
type Agreement struct {
	Count int
	// A deviation is the predicted moment less the observed. Mean is that of the observed.
	Correlation, AbsoluteDeviation, Deviation, Mean float64
}

// Agreement covers the moments that pass a test.
func (f *CashFlowFit) Agreement(test func(Moment) bool) Agreement {
	var observed, predicted []float64
	for _, m := range f.Moments {
		if test(m) {
			observed, predicted = append(observed, m.Observed), append(predicted, m.Predicted)
		}
	}
	n := float64(len(observed))
	return Agreement{
		len(observed), stat.Correlation(observed, predicted, nil), floats.Distance(predicted, observed, 1) / n, (floats.Sum(predicted) - floats.Sum(observed)) / n, floats.Sum(observed) / n,
	}
}
