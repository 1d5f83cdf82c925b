package policy

import "gonum.org/v1/gonum/floats"

// expansion is a log-likelihood with its gradient and its Hessian, which is stored by rows.
type expansion struct {
	logLikelihood     float64
	gradient, hessian []float64
}

// reset makes the expansion zero, in n parameters.
func (e *expansion) reset(n int) {
	e.logLikelihood = 0
	e.gradient = cleared(e.gradient, n)
	e.hessian = cleared(e.hessian, n*n)
}

func (e *expansion) hessianRow(k int) []float64 { return rowOf(e.hessian, k, len(e.gradient)) }

// rowOf returns row k of a matrix that is stored by rows.
func rowOf[T any](matrix []T, k, width int) []T { return matrix[k*width:][:width] }

// add adds a multiple of another expansion, whose further parameters, if it has any, are left out.
func (e *expansion) add(other *expansion, weight float64) {
	n := len(e.gradient)
	e.logLikelihood += weight * other.logLikelihood
	floats.AddScaled(e.gradient, weight, other.gradient[:n])
	for i := range n {
		floats.AddScaled(e.hessianRow(i), weight, other.hessianRow(i)[:n])
	}
}

// addSeries adds one series' derivatives, which are in its firm's own parameters, to a market's expansion, whose last
// parameter is the market's effect. The series' Hessian may be nil. Of the effect's row and column in the market's
// Hessian, only the row is filled.
func (e *expansion) addSeries(f firm, gradient, hessian []float64) {
	// A market's effect enters just as the firm's effect does, so it has the same derivatives.
	marketEffect := len(e.gradient) - 1
	ownEffect := f.processSlot(firmEffect)
	e.gradient[marketEffect] += gradient[ownEffect]
	for i, at := range f.slots {
		e.gradient[at] += gradient[i]
	}
	if hessian == nil {
		return
	}

	width := len(gradient)
	for i, at := range f.slots {
		row := e.hessianRow(at)
		ownRow := rowOf(hessian, i, width)
		for j, column := range f.slots {
			row[column] += ownRow[j]
		}
	}
	effectRow := e.hessianRow(marketEffect)
	ownEffectRow := rowOf(hessian, ownEffect, width)
	for j, column := range f.slots {
		effectRow[column] += ownEffectRow[j]
	}
	effectRow[marketEffect] += ownEffectRow[ownEffect]
}

// spreadEffect applies the chain rule to a market's expansion. The last parameter, the market's effect, is linear in the
// parameters from the position first on, with the given slopes, and those parameters enter in no other way.
func (e *expansion) spreadEffect(first int, slopes []float64) {
	effect := len(e.gradient) - 1
	effectRow := e.hessianRow(effect)
	for j, slope := range slopes {
		at := first + j
		e.gradient[at] = slope * e.gradient[effect]
		row := e.hessianRow(at)
		for i := range first {
			row[i] = slope * effectRow[i]
			e.hessianRow(i)[at] = row[i]
		}
		floats.ScaleTo(row[first:][:len(slopes)], slope*effectRow[effect], slopes)
	}
}
