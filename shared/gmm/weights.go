package gmm

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// blockRows is the number of rows that a covariance without clusters sums at a time, which keeps its memory small
	// and in cache.
	blockRows = 2048
	// leastNovelty is the share of a moment's standard deviation that the earlier moments must leave unexplained.
	leastNovelty = 1e-6
)

// score is an instrument and the error that it multiplies.
type score struct{ instrument, residual []float64 }

// covariance returns the covariance of the sums of some scores, in the top left corner of a matrix of the given size.
// The covariance is clustered if the problem has clusters.
func (e *estimator) covariance(ctx context.Context, scores []score, centred bool, size int) *mat.SymDense {
	rows := len(scores[0].residual)
	means := make([]float64, len(scores))
	if centred {
		for k, s := range scores {
			means[k] = floats.Dot(s.instrument, s.residual) / float64(rows)
		}
	}

	// terms holds each score's independent terms: one for each row of a block, or one for each cluster. A cluster's
	// rows may lie anywhere, so with clusters all rows form one block.
	block := blockRows
	termCount := min(blockRows, rows)
	if e.Clusters != nil {
		block = rows
		termCount = slices.Max(e.Clusters) + 1
	}
	terms := make([][]float64, len(scores))
	for k := range terms {
		terms[k] = make([]float64, termCount)
	}

	sum := mat.NewSymDense(size, nil)
	for from := 0; from < rows; from += block {
		to := min(from+block, rows)
		for k, s := range scores {
			if ctx.Err() != nil {
				return sum
			}
			clear(terms[k])
			for row := from; row < to; row++ {
				term := row - from
				if e.Clusters != nil {
					term = e.Clusters[row]
				}
				terms[k][term] += s.instrument[row]*s.residual[row] - means[k]
			}
			for j := range k + 1 {
				sum.SetSym(k, j, sum.At(k, j)+floats.Dot(terms[k], terms[j]))
			}
		}
	}
	return sum
}

// momentCovariance returns the centred covariance of all moments at the result's residuals. The further moments are
// independent of the equations' moments.
func (e *estimator) momentCovariance(ctx context.Context, r *Result) *mat.SymDense {
	var scores []score
	for q, d := range e.designs {
		for k := range d.instruments.Len() {
			scores = append(scores, score{instrument: d.instruments.Column(k), residual: r.Residuals[q]})
		}
	}
	covariance := e.covariance(ctx, scores, true, e.momentCount)
	if e.FurtherCovariance != nil {
		corner := covariance.SliceSym(len(scores), e.momentCount).(*mat.SymDense)
		corner.CopySym(e.FurtherCovariance)
	}
	return covariance
}

// newWhitener returns L⁻¹ for a covariance L·Lᵀ, or nil if the covariance is singular whatever the units of its rows.
func newWhitener(covariance *mat.SymDense) *mat.TriDense {
	var cholesky mat.Cholesky
	if !cholesky.Factorize(covariance) {
		return nil
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)
	for k := range covariance.SymmetricDim() {
		if !(lower.At(k, k) > leastNovelty*math.Sqrt(covariance.At(k, k))) {
			return nil
		}
	}
	// The only error left is a large condition number, which reflects nothing but the units.
	var inverse mat.TriDense
	_ = inverse.InverseTri(&lower)
	return &inverse
}

// whiten returns whitener·moments in new memory. A nil whitener is the identity.
func whiten(whitener *mat.TriDense, moments []float64) []float64 {
	if whitener == nil {
		return slices.Clone(moments)
	}
	product := mat.NewVecDense(len(moments), nil)
	product.MulVec(whitener, mat.NewVecDense(len(moments), moments))
	return product.RawVector().Data
}

// reweigh makes the weights efficient at the result's residuals.
func (e *estimator) reweigh(ctx context.Context, r *Result) error {
	e.whitener = newWhitener(e.momentCovariance(ctx, r))
	if err := ctx.Err(); err != nil {
		return err
	}
	if e.whitener != nil {
		return e.spanLinear()
	}

	cause := "as it is with a perfect fit, or an instrument that is other than 0 in one row only"
	if e.Clusters != nil {
		cause = fmt.Sprintf("with %d moments and %d clusters", e.momentCount, slices.Max(e.Clusters)+1)
	}
	return &Flaw{
		Part:    "weights",
		Message: "the covariance of the moments is singular, " + cause + ", so there are no efficient weights",
	}
}
