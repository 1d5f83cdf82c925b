package gmm

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
	"github.com/mergerlab/mergerlab/shared/regression"
)

// tolerance bounds the distance left to the minimum, in about standard errors.
const tolerance = 1e-6

// Evaluation is all that depends on θ. It need only stay valid until the next one.
type Evaluation struct {
	// Outcomes holds y for each equation.
	Outcomes [][]float64
	// Slopes[k][q] is the derivative of equation q's y in θₖ, or nil for 0.
	Slopes [][][]float64
	// Further holds the further moments, and FurtherSlopes[k] their derivatives in θₖ.
	Further       []float64
	FurtherSlopes [][]float64
}

// Problem is a system whose equations have the same observations.
type Problem struct {
	Equations []Equation
	// Nonlinear names θ, and Starts holds at least one value of it, which may be empty.
	Nonlinear []string
	Starts    [][]float64
	// Evaluate may return an error that wraps [leastsquares.ErrUndefined].
	Evaluate func(ctx context.Context, theta []float64) (*Evaluation, error)
	// FurtherCovariance is that of the further moments, or nil if there are none.
	FurtherCovariance *mat.SymDense
	// Clusters gives each observation's cluster, counted from 0, or is nil.
	Clusters []int
	TwoStep  bool
	// MaxIterations bounds each search. With Hold there is none, and θ stays at the first start.
	MaxIterations int
	Hold          bool
	// Flat, if not nil, marks a part of θ at a value where the moments have no slope in it, as they have none
	// in a standard deviation at 0. It gets no standard error, and the others take it as known.
	Flat func(k int, value float64) bool
}

// Run is one search, from a start in step one or from the best of those in step two.
type Run struct {
	leastsquares.Result
	Step, Start int
	// Failure, if not nil, says why the start is undefined.
	Failure error
}

// Parameter is an estimate. Equation is -1 for a part of θ. A standard error that does not exist is NaN.
type Parameter struct {
	Name                 string
	Equation             int
	Value, StandardError float64
}

// Result is an estimate with its diagnostics.
type Result struct {
	// Parameters has θ, and then each equation's endogenous and exogenous regressors.
	Parameters []Parameter
	// Covariance is nil unless the moments determine every parameter. If so, Undetermined names the culprits.
	Covariance   *mat.SymDense
	Undetermined []string
	Objective    float64
	// Overidentification is Hansen's J, or NaN. Without efficient weights it comes from one linear step to them.
	Overidentification float64
	Restrictions       int
	// Distance is that of the last search, in about standard errors.
	Distance  float64
	Converged bool
	Runs      []Run
	Omissions []Omission
	// Residuals holds e for each equation, and At the evaluation at the estimate.
	Residuals [][]float64
	At        *Evaluation

	estimator *estimator
}

type estimator struct {
	Problem
	designs []*design
	// size counts the moments. linear has a column of them for each part of β.
	size   int
	linear [][]float64
	// whiten is L⁻¹, where L·Lᵀ is the inverse of the weights, or nil for the identity. basis spans the
	// whitened linear columns.
	whiten *mat.TriDense
	basis  regression.Basis
}

// Estimate returns a [*Flaw] for equations that allow no estimate. If every start is undefined, it
// returns the first one's error.
func (p Problem) Estimate(ctx context.Context) (*Result, error) {
	e, r := &estimator{Problem: p}, &Result{}
	if r.estimator = e; len(p.Starts) == 0 {
		e.Starts = [][]float64{nil}
	}
	if err := e.prepare(ctx, r); err != nil {
		return nil, err
	}
	efficient, err := e.begin(ctx, r)
	if err != nil {
		return nil, err
	}
	var theta []float64
	for step, starts := 1, e.Starts; ; step, starts = 2, [][]float64{theta} {
		if theta, err = e.search(ctx, r, step, starts); err == nil {
			err = e.settle(ctx, r, theta)
		}
		if err != nil {
			return nil, err
		}
		if step == 2 || !p.TwoStep {
			break
		}
		if err := e.reweigh(ctx, r); err != nil {
			return nil, err
		}
		efficient = true
	}
	return r, e.infer(ctx, r, efficient)
}

func (e *estimator) prepare(ctx context.Context, r *Result) error {
	for k, equation := range e.Equations {
		d, omissions, err := newDesign(ctx, k, equation)
		if err != nil {
			return err
		}
		d.first, e.size = e.size, e.size+d.instruments.Len()
		e.designs, r.Omissions = append(e.designs, d), append(r.Omissions, omissions...)
	}
	if e.FurtherCovariance != nil {
		e.size += e.FurtherCovariance.SymmetricDim()
	}
	for _, d := range e.designs {
		for _, c := range d.regressors {
			column := make([]float64, e.size)
			d.moments(column, c.Values)
			e.linear = append(e.linear, column)
		}
	}
	if r.Restrictions = e.size - len(e.linear) - len(e.Nonlinear); r.Restrictions < 0 && !e.Hold {
		return &Flaw{len(e.designs) - 1, "instruments", fmt.Sprintf("too few instruments: after the endogenous regressors, %d moments are left for the %d parameters %s",
			e.size-len(e.linear), len(e.Nonlinear), strings.Join(e.Nonlinear, ", "))}
	}
	return e.spanLinear()
}

// spanLinear sets the basis, and so checks the rank condition.
func (e *estimator) spanLinear() error {
	e.basis = regression.Basis{}
	first := 0
	for q, d := range e.designs {
		for j, c := range d.regressors {
			column := e.linear[first+j]
			if _, added := e.basis.Add(e.whitened(column)); !added || floats.Norm(column, 2) < 1e-10*floats.Norm(c.Values, 2) {
				return &Flaw{q, "instruments", fmt.Sprintf("the excluded instruments do not move %s apart from one another and from the other regressors; add one that does", strings.Join(names(d.regressors[:d.endogenous]), " and "))}
			}
		}
		first += len(d.regressors)
	}
	return nil
}

// begin makes the first update of the weights that further moments need, at the first start that is
// defined. It reports whether it did.
func (e *estimator) begin(ctx context.Context, r *Result) (updated bool, err error) {
	var first error
	for _, theta := range e.Starts {
		if err = e.settle(ctx, r, theta); !errors.Is(err, leastsquares.ErrUndefined) || ctx.Err() != nil {
			break
		}
		if first == nil {
			first = err
		}
	}
	switch {
	case errors.Is(err, leastsquares.ErrUndefined) && first != nil:
		return false, first
	case err != nil || e.FurtherCovariance == nil:
		return false, err
	}
	return true, e.reweigh(ctx, r)
}

func (e *estimator) whitened(moments []float64) []float64 {
	if e.whiten == nil {
		return slices.Clone(moments)
	}
	product := mat.NewVecDense(e.size, nil)
	product.MulVec(e.whiten, mat.NewVecDense(e.size, moments))
	return product.RawVector().Data
}

// stack returns the whitened moments of some outcomes, or of their derivatives.
func (e *estimator) stack(outcomes [][]float64, further []float64) []float64 {
	moments := make([]float64, e.size)
	for q, column := range outcomes {
		if column != nil {
			e.designs[q].moments(moments, column)
		}
	}
	copy(moments[e.size-len(further):], further)
	return e.whitened(moments)
}

func (e *estimator) slopes(at *Evaluation) [][]float64 {
	slopes := make([][]float64, len(at.Slopes))
	for k := range slopes {
		var further []float64
		if at.Further != nil {
			further = at.FurtherSlopes[k]
		}
		slopes[k] = e.stack(at.Slopes[k], further)
	}
	return slopes
}

// search returns the best θ that is reached from some starts.
func (e *estimator) search(ctx context.Context, r *Result, step int, starts [][]float64) ([]float64, error) {
	if len(e.Nonlinear) == 0 || e.Hold {
		r.Converged = true
		return starts[0], nil
	}
	// Until the weights are efficient, the objective is in squared units of the errors.
	unit := 1.0
	if e.whiten == nil {
		q := slices.IndexFunc(r.At.Slopes[0], func(slope []float64) bool { return slope != nil })
		unit = max(min(floats.Norm(r.Residuals[q], 2)/math.Sqrt(float64(len(r.Residuals[q]))), 1), 1e-3)
	}
	residuals := func(ctx context.Context, theta []float64) ([]float64, [][]float64, error) {
		at, err := e.Evaluate(ctx, theta)
		if err != nil {
			return nil, nil, err
		}
		moments, slopes := e.stack(at.Outcomes, at.Further), e.slopes(at)
		for _, column := range append(slopes, moments) {
			e.basis.Project(column)
		}
		return moments, slopes, nil
	}
	best := -1
	for k, start := range starts {
		end, err := leastsquares.Minimise(ctx, residuals, start, leastsquares.Settings{Tolerance: tolerance * unit, MaxIterations: e.MaxIterations})
		if err != nil && (ctx.Err() != nil || !errors.Is(err, leastsquares.ErrUndefined)) {
			return nil, err
		}
		end.Distance /= unit
		if r.Runs = append(r.Runs, Run{end, step, k, err}); err == nil && (best < 0 || better(end, r.Runs[best].Result)) {
			best = len(r.Runs) - 1
		}
	}
	if best < 0 {
		return nil, r.Runs[len(r.Runs)-1].Failure
	}
	r.Distance, r.Converged = r.Runs[best].Distance, r.Runs[best].Converged && (step == 1 || r.Converged)
	return r.Runs[best].X, nil
}

// better prefers a lower objective, and at the same one a search that converged.
func better(a, b leastsquares.Result) bool {
	if math.Abs(a.SumOfSquares-b.SumOfSquares) <= 1e-7*(1+b.SumOfSquares) {
		return a.Converged && !b.Converged
	}
	return a.SumOfSquares < b.SumOfSquares
}

// settle sets the result's parameters, residuals and objective at θ.
func (e *estimator) settle(ctx context.Context, r *Result, theta []float64) (err error) {
	if r.At, err = e.Evaluate(ctx, theta); err != nil {
		return err
	}
	moments, beta := e.stack(r.At.Outcomes, r.At.Further), make([]float64, len(e.linear))
	e.basis.Coefficients(beta, e.basis.Project(moments))
	if r.Objective, r.Parameters, r.Residuals = floats.Dot(moments, moments), nil, nil; math.IsNaN(r.Objective) || math.IsInf(r.Objective, 0) {
		return fmt.Errorf("the objective overflows, so it is %w", leastsquares.ErrUndefined)
	}
	for k, name := range e.Nonlinear {
		r.Parameters = append(r.Parameters, Parameter{name, -1, theta[k], math.NaN()})
	}
	for q, d := range e.designs {
		residual, err := d.effects.Absorb(ctx, slices.Clone(r.At.Outcomes[q]))
		if err != nil {
			return err
		}
		for j, c := range d.regressors {
			floats.AddScaled(residual, -beta[j], c.Values)
			r.Parameters = append(r.Parameters, Parameter{c.Name, q, beta[j], math.NaN()})
		}
		beta, r.Residuals = beta[len(d.regressors):], append(r.Residuals, residual)
	}
	return nil
}
