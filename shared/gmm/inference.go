package gmm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/regression"
)

// score is an instrument and the error that it multiplies.
type score struct{ instrument, residual []float64 }

// covariance returns that of the sums of some scores, in the top corner of a matrix of the given size.
func (e *estimator) covariance(ctx context.Context, scores []score, centred bool, size int) *mat.SymDense {
	n := len(scores[0].residual)
	means, terms := make([]float64, len(scores)), make([][]float64, len(scores))
	// Without clusters, a block of rows at a time keeps the memory small and in cache.
	block, width := 2048, min(2048, n)
	if e.Clusters != nil {
		block, width = n, slices.Max(e.Clusters)+1
	}
	for k, s := range scores {
		if terms[k] = make([]float64, width); centred {
			means[k] = floats.Dot(s.instrument, s.residual) / float64(n)
		}
	}
	sum := mat.NewSymDense(size, nil)
	for from := 0; from < n; from += block {
		for k := 0; k < len(scores) && ctx.Err() == nil; k++ {
			clear(terms[k])
			for row := from; row < min(from+block, n); row++ {
				at := row - from
				if e.Clusters != nil {
					at = e.Clusters[row]
				}
				terms[k][at] += scores[k].instrument[row]*scores[k].residual[row] - means[k]
			}
			for j := range k + 1 {
				sum.SetSym(k, j, sum.At(k, j)+floats.Dot(terms[k], terms[j]))
			}
		}
	}
	return sum
}

func (e *estimator) momentCovariance(ctx context.Context, r *Result) *mat.SymDense {
	var scores []score
	for q, d := range e.designs {
		for k := range d.instruments.Len() {
			scores = append(scores, score{d.instruments.Column(k), r.Residuals[q]})
		}
	}
	s := e.covariance(ctx, scores, true, e.size)
	if e.FurtherCovariance != nil {
		s.SliceSym(len(scores), e.size).(*mat.SymDense).CopySym(e.FurtherCovariance)
	}
	return s
}

// whitener returns L⁻¹ for s = L·Lᵀ, or nil if s is singular whatever the units of its rows.
func whitener(s *mat.SymDense) *mat.TriDense {
	var (
		cholesky       mat.Cholesky
		lower, inverse mat.TriDense
	)
	if !cholesky.Factorize(s) {
		return nil
	}
	cholesky.LTo(&lower)
	for k := range s.SymmetricDim() {
		if !(lower.At(k, k) > 1e-6*math.Sqrt(s.At(k, k))) {
			return nil
		}
	}
	_ = inverse.InverseTri(&lower) // Its condition number only reflects the units.
	return &inverse
}

// reweigh makes the weights efficient at the result's residuals.
func (e *estimator) reweigh(ctx context.Context, r *Result) error {
	if e.whiten = whitener(e.momentCovariance(ctx, r)); e.whiten != nil || ctx.Err() != nil {
		if err := ctx.Err(); err != nil {
			return err
		}
		return e.spanLinear()
	}
	cause := "as it is with a perfect fit, or an instrument that is other than 0 in one row only"
	if e.Clusters != nil {
		cause = fmt.Sprintf("with %d moments and %d clusters", e.size, slices.Max(e.Clusters)+1)
	}
	return &Flaw{0, "weights", "the covariance of the moments is singular, " + cause + ", so there are no efficient weights"}
}

// infer sets the covariance of the parameters, and Hansen's J.
func (e *estimator) infer(ctx context.Context, r *Result, efficient bool) error {
	s, columns := e.momentCovariance(ctx, r), e.slopes(r.At)
	if err := ctx.Err(); err != nil {
		return err
	}
	for _, column := range e.linear {
		columns = append(columns, e.whitened(column))
		floats.Scale(-1, columns[len(columns)-1])
	}
	if e.whiten != nil {
		var product mat.Dense
		product.Product(e.whiten, s, e.whiten.T())
		s = mat.NewSymDense(e.size, product.RawMatrix().Data)
	}
	var (
		basis regression.Basis
		kept  []int
	)
	r.Overidentification = math.NaN()
	for k, column := range columns {
		if k < len(e.Nonlinear) && e.Flat != nil && e.Flat(k, r.Parameters[k].Value) {
			continue
		}
		if _, added := basis.Add(column); !added {
			r.Undetermined = append(r.Undetermined, r.Parameters[k].Name)
		}
		columns[len(kept)], kept = column, append(kept, k)
	}
	columns = columns[:len(kept)]
	if r.Undetermined != nil || kept == nil {
		return nil
	}
	// Row m of influence is how the parameters follow moment m.
	influence, weights := mat.NewDense(e.size, len(columns), nil), make([]float64, len(columns))
	for m := range e.size {
		for k := range weights {
			weights[k] = basis.Column(k)[m]
		}
		basis.Coefficients(influence.RawRowView(m), weights)
	}
	var sandwich mat.Dense
	sandwich.Product(influence.T(), s, influence)
	r.Covariance = mat.NewSymDense(len(r.Parameters), nil)
	for row, k := range kept {
		for column := row; column < len(kept); column++ {
			r.Covariance.SetSym(k, kept[column], sandwich.At(row, column))
		}
		r.Parameters[k].StandardError = math.Sqrt(max(r.Covariance.At(k, k), 0))
	}
	switch {
	case r.Restrictions <= 0 || e.Hold || !r.Converged:
	case efficient && e.TwoStep:
		r.Overidentification = r.Objective
	default:
		r.Overidentification = oneStep(whitener(s), columns, e.stack(r.At.Outcomes, r.At.Further))
	}
	return nil
}

// oneStep returns the least ‖whiten·(moments + columns·x)‖², or NaN without a whitener.
func oneStep(whiten *mat.TriDense, columns [][]float64, moments []float64) float64 {
	if whiten == nil {
		return math.NaN()
	}
	e := &estimator{whiten: whiten, size: len(moments)}
	for _, column := range columns {
		e.basis.Add(e.whitened(column))
	}
	rest := e.whitened(moments)
	e.basis.Project(rest)
	return floats.Dot(rest, rest)
}
