package gmm

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// Evaluation is all that depends on θ. It need only stay valid until the next evaluation.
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
	// Evaluate gives the outcomes at θ. It may return an error that wraps leastsquares.ErrUndefined.
	Evaluate func(ctx context.Context, theta []float64) (*Evaluation, error)
	// FurtherCovariance is the covariance of the further moments, or nil if there are none.
	FurtherCovariance *mat.SymDense
	// Clusters gives each observation's cluster, counted from 0, or is nil.
	Clusters []int
	TwoStep  bool
	// MaxIterations bounds each search. With Hold there is no search, and θ stays at the first start.
	MaxIterations int
	Hold          bool
	// Flat, if not nil, marks a part of θ at a value where the moments have no slope in that part, such as a
	// standard deviation at 0. The part gets no standard error, and the other standard errors take it as known.
	Flat func(k int, value float64) bool
}

// Column is a named variable, with a value for each observation.
type Column struct {
	Name   string
	Values []float64
	// Optional lets an instrument that adds nothing be left out, where that is otherwise an error.
	Optional bool
}

// Equation is the right-hand side of one equation. With no endogenous regressors or excluded
// instruments, it is least squares.
type Equation struct {
	Endogenous, Exogenous, Excluded []Column
	Effects                         regression.Effects
	// Nonlinear names the parts of θ that each need an excluded instrument of this equation.
	Nonlinear []string
}

// Flaw is the error for equations that cannot be estimated.
type Flaw struct {
	Equation int
	// Part is "regressors", "instruments", "effects" or "weights".
	Part    string
	Message string
}

func (f *Flaw) Error() string { return f.Message }
