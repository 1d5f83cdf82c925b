package estimate

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/mergerlab/mergerlab/shared/gmm"
)

// sigmaAt is the position of σ among the parameters. It is the only nonlinear parameter, and those come first.
const sigmaAt = 0

// levels is a multi-homing side's quality over its geometric mean: exp(a + σ·v), where a is log(p/q′) and v is Φ⁻¹(s),
// each less its mean.
type levels struct {
	// at holds the outcomes of all sides. Each evaluation overwrites those of this side.
	at           *gmm.Evaluation
	side         int
	a, v         []float64
	aMean, vMean float64
}

// newLevels also gives the evaluation room for the quality's derivative by σ.
func newLevels(at *gmm.Evaluation, side int, logRatio, share []float64) *levels {
	l := &levels{at: at, side: side, a: slices.Clone(logRatio)}
	for _, s := range share {
		l.v = append(l.v, distuv.UnitNormal.Quantile(s))
	}
	l.aMean, l.vMean = stat.Mean(l.a, nil), stat.Mean(l.v, nil)
	floats.AddConst(-l.aMean, l.a)
	floats.AddConst(-l.vMean, l.v)

	// A multi-homing side is always one of two, and the other side's outcome does not depend on σ.
	bySide := make([][]float64, 2)
	bySide[side] = make([]float64, len(share))
	at.Slopes = [][][]float64{sigmaAt: bySide}
	return l
}

// sigmaStarts returns the values of σ to search from: the user's, if there is one, and then three that span a factor of ten.
func (m *Multihoming) sigmaStarts() [][]float64 {
	starts := [][]float64{{1}, {0.3}, {3}}
	if m.Start > 0 {
		return slices.Insert(starts, 0, []float64{m.Start})
	}
	return starts
}

// evaluate sets the side's outcome, and its derivative, at a value of σ.
func (l *levels) evaluate(_ context.Context, theta []float64) (*gmm.Evaluation, error) {
	sigma := theta[sigmaAt]
	quality := l.at.Outcomes[l.side]
	for j, v := range l.v {
		quality[j] = math.Exp(l.a[j] + sigma*v)
	}
	floats.MulTo(l.at.Slopes[sigmaAt][l.side], quality, l.v)
	return l.at, nil
}

// restore multiplies the side's equation by the geometric mean again, which is a function of σ.
func (l *levels) restore(r *gmm.Result) {
	sigma := &r.Parameters[sigmaAt]
	sigma.Equation = l.side
	scale := math.Exp(l.aMean + sigma.Value*l.vMean)
	floats.Scale(scale, r.Residuals[l.side])
	floats.Scale(scale, r.At.Outcomes[l.side])
	for k := range r.Parameters {
		p := &r.Parameters[k]
		if k == sigmaAt || p.Equation != l.side {
			continue
		}
		p.Value *= scale
		if r.Covariance != nil {
			rescaleCovariance(r.Covariance, k, scale, p.Value*l.vMean)
			p.StandardError = math.Sqrt(max(r.Covariance.At(k, k), 0))
		}
	}
}

// rescaleCovariance applies the delta method to parameter k, whose new value has the derivative scale by its old value,
// and the derivative bySigma by σ.
func rescaleCovariance(c *mat.SymDense, k int, scale, bySigma float64) {
	variance := scale*scale*c.At(k, k) + 2*scale*bySigma*c.At(k, sigmaAt) + bySigma*bySigma*c.At(sigmaAt, sigmaAt)
	for j := range c.SymmetricDim() {
		c.SetSym(k, j, scale*c.At(k, j)+bySigma*c.At(sigmaAt, j))
	}
	c.SetSym(k, k, variance)
}
