package roots

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// settledCorrection is the size of correction at which a point counts as on the curve.
	settledCorrection = 1e-8
	maxCorrections    = 7
)

// corrector solves the homotopy's n equations bordered by one linear constraint.
type corrector struct {
	homotopy Homotopy
	// jacobian shares its memory with the first n rows of bordered, whose last row is the constraint.
	bordered, jacobian *mat.Dense
	gap                []float64
	lu                 factors
	evaluations        int
}

func newCorrector(homotopy Homotopy, n int) *corrector {
	data := make([]float64, (n+1)*(n+1))
	return &corrector{
		homotopy: homotopy,
		bordered: mat.NewDense(n+1, n+1, data),
		jacobian: mat.NewDense(n, n+1, data[:n*(n+1)]),
		gap:      make([]float64, n+1),
	}
}

// linearize evaluates the homotopy at point and factorises its Jacobian with across as a last row. It reports whether
// the equations are finite there and the matrix is regular.
func (c *corrector) linearize(point, across []float64) bool {
	n := len(point) - 1
	c.evaluations++
	c.homotopy(c.gap[:n], c.jacobian, point[:n], point[n])
	c.gap[n] = 0
	c.bordered.SetRow(n, across)
	return finite(c.gap) && c.lu.factorize(c.bordered)
}

// correct moves point onto the curve at right angles to across, and returns the number of corrections. It fails if the
// first correction exceeds a quarter of the step, or a later correction exceeds half of the correction before.
func (c *corrector) correct(ctx context.Context, point, across []float64, step float64) (corrections int, onCurve bool) {
	allowed := step/4 + settledCorrection
	for corrections < maxCorrections && ctx.Err() == nil {
		if !c.linearize(point, across) {
			break
		}
		c.lu.solve(c.gap)
		size := floats.Norm(c.gap, 2)
		if math.IsNaN(size) || size > allowed {
			break
		}
		floats.Sub(point, c.gap)
		corrections++
		if size <= settledCorrection {
			return corrections, true
		}
		allowed = size / 2
	}
	return corrections, false
}

// tangent writes the unit tangent at the last linearisation and returns the curve's orientation,
// which holds through folds and reverses at a branch point.
func (c *corrector) tangent(dst []float64) (orientation bool) {
	clear(dst)
	dst[len(dst)-1] = 1
	c.lu.solve(dst)
	floats.Scale(1/floats.Norm(dst, 2), dst)
	return c.lu.positiveDeterminant()
}
