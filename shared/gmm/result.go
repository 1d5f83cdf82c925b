package gmm

import (
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/leastsquares"
)

// Run is one search, from a start in step one or from the best end of those searches in step two.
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
	// Covariance is nil unless the moments determine every parameter. Undetermined names the parameters that they
	// leave open.
	Covariance   *mat.SymDense
	Undetermined []string
	Objective    float64
	// Overidentification is Hansen's J, or NaN. Without efficient weights, J comes from one linear step with such weights.
	Overidentification float64
	Restrictions       int
	// Distance is how far the last search ended from the minimum, in about standard errors.
	Distance  float64
	Converged bool
	Runs      []Run
	Omissions []Omission
	// Residuals holds e for each equation, and At the evaluation at the estimate.
	Residuals [][]float64
	At        *Evaluation

	estimator *estimator
}

// Omission is a column that was left out because it adds nothing.
type Omission struct {
	Equation     int
	Name, Reason string
	Instrument   bool
}
