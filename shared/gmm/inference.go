package gmm

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// infer sets the covariance of the parameters, and Hansen's J.
func (e *estimator) infer(ctx context.Context, r *Result) error {
	covariance := e.momentCovariance(ctx, r)
	jacobian := e.whitenedSlopes(r.At)
	if err := ctx.Err(); err != nil {
		return err
	}

	// Complete the Jacobian of the whitened moments with the columns for β, and whiten their covariance to match.
	for _, column := range e.linear {
		slope := whiten(e.whitener, column)
		floats.Scale(-1, slope)
		jacobian = append(jacobian, slope)
	}
	if e.whitener != nil {
		var product mat.Dense
		product.Product(e.whitener, covariance, e.whitener.T())
		covariance = mat.NewSymDense(e.momentCount, product.RawMatrix().Data)
	}

	// Leave out the flat parts of θ. The moments must move independently with each of the other parameters.
	var (
		basis       regression.Basis
		kept        []int
		keptColumns [][]float64
	)
	for k, column := range jacobian {
		if e.isFlat(k, r.Parameters[k].Value) {
			continue
		}
		if _, added := basis.Add(column); !added {
			r.Undetermined = append(r.Undetermined, r.Parameters[k].Name)
		}
		kept = append(kept, k)
		keptColumns = append(keptColumns, column)
	}
	r.Overidentification = math.NaN()
	if r.Undetermined != nil || kept == nil {
		return nil
	}
	r.setCovariance(sandwich(&basis, covariance), kept)

	// Hansen's J needs spare moments and a minimum. It is the objective under efficient weights.
	if r.Restrictions <= 0 || e.Hold || !r.Converged {
		return nil
	}
	if e.TwoStep {
		r.Overidentification = r.Objective
		return nil
	}
	moments := e.whitenedMoments(r.At.Outcomes, r.At.Further)
	r.Overidentification = objectiveAfterLinearStep(newWhitener(covariance), keptColumns, moments)
	return nil
}

// isFlat reports whether parameter k is a part of θ in which the moments have no slope at this value.
func (e *estimator) isFlat(k int, value float64) bool {
	return k < len(e.Nonlinear) && e.Flat != nil && e.Flat(k, value)
}

// sandwich returns the parameters' covariance R⁻¹Qᵀ·S·QR⁻ᵀ, for a Jacobian QR and a covariance S of the moments.
func sandwich(jacobian *regression.Basis, momentCovariance *mat.SymDense) *mat.Dense {
	// Row m of influence is how the parameters follow moment m.
	moments := momentCovariance.SymmetricDim()
	influence := mat.NewDense(moments, jacobian.Len(), nil)
	rowOfQ := make([]float64, jacobian.Len())
	for m := range moments {
		for k := range rowOfQ {
			rowOfQ[k] = jacobian.Column(k)[m]
		}
		jacobian.Coefficients(influence.RawRowView(m), rowOfQ)
	}
	var product mat.Dense
	product.Product(influence.T(), momentCovariance, influence)
	return &product
}

// setCovariance records the covariance of the kept parameters, and their standard errors.
func (r *Result) setCovariance(ofKept *mat.Dense, kept []int) {
	r.Covariance = mat.NewSymDense(len(r.Parameters), nil)
	for row, k := range kept {
		for column := row; column < len(kept); column++ {
			r.Covariance.SetSym(k, kept[column], ofKept.At(row, column))
		}
		r.Parameters[k].StandardError = math.Sqrt(max(r.Covariance.At(k, k), 0))
	}
}

// objectiveAfterLinearStep returns the least ‖whitener·(moments + jacobian·x)‖² over x, or NaN without a whitener.
func objectiveAfterLinearStep(whitener *mat.TriDense, jacobian [][]float64, moments []float64) float64 {
	if whitener == nil {
		return math.NaN()
	}
	var basis regression.Basis
	for _, column := range jacobian {
		basis.Add(whiten(whitener, column))
	}
	rest := whiten(whitener, moments)
	basis.Project(rest)
	return floats.Dot(rest, rest)
}
