package mixedlogit

import (
	"context"
	"errors"
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// ErrNotInverted means that no mean utilities were found that give the shares.
var ErrNotInverted = errors.New("no mean utilities were found that give the observed shares")

const (
	// An inversion aims for a gap in log shares of precise, and settles for adequate where rounding stops it.
	precise, adequate = 2e-14, 1e-11
	maxSteps          = 500
	// longestStep bounds a step in any mean utility, and rebase the sum of steps after which p is
	// computed afresh, since what underflowed cannot be scaled back.
	longestStep, rebase = 10, 30
)

// factors is the LU decomposition of ∂log s/∂δ = I − S⁻¹·P·W·Pᵀ. With fewer agents than products, it is that
// of I − Pᵀ·S⁻¹·P·W, from which Woodbury's identity gives the inverse. An old one still serves as a
// good guess, so a market keeps its own.
type factors struct {
	lu     blas64.General
	pivots []int
	ready  bool
}

// solver is one thread's memory for inverting shares.
type solver struct {
	probabilities
	// Moving δ by shift multiplies p by scale for each product and by divisor's inverse for each agent.
	// shares and gaps, log observed less log shares, are those after the move.
	shift, scale, divisor, shares, gaps []float64
	step, trial, byAgent, byProduct     []float64
	block                               []float64
}

// Invert sets δ, which holds a guess, to the mean utilities that give the shares at μ.
func Invert(ctx context.Context, delta, shares, weights, mu []float64) error {
	return new(solver).invert(ctx, delta, shares, weights, mu, new(factors))
}

// invert takes Newton steps in the logarithms of the shares, with old factors while they work well. Where
// a step does not help, it takes one of Berry's contraction. It leaves p at the solution.
func (s *solver) invert(ctx context.Context, delta, observed, weights, mu []float64, f *factors) error {
	for _, v := range []*[]float64{&s.shift, &s.scale, &s.shares, &s.gaps, &s.step, &s.trial, &s.byProduct} {
		*v = sized(*v, len(delta))
	}
	s.divisor, s.byAgent = sized(s.divisor, len(weights)), sized(s.byAgent, len(weights))
	var gap, moved float64
	restart := func() {
		s.set(weights, mu, delta)
		clear(s.shift)
		gap, moved = s.try(s.shift, observed), 0
	}
	restart()
	for steps, fresh := 0, false; gap > precise && steps < maxSteps && ctx.Err() == nil; steps++ {
		if !f.ready && !math.IsInf(gap, 0) {
			s.commit(delta)
			fresh = true
			s.factorise(f)
		}
		before := gap
		if gap = s.improve(f, observed, gap, fresh); gap > before/4 {
			if fresh && gap <= adequate {
				break
			}
			f.ready = false
		}
		if moved, fresh = moved+floats.Norm(s.step, math.Inf(1)), false; moved > rebase {
			floats.Add(delta, s.shift)
			restart()
		}
	}
	s.commit(delta)
	if err := ctx.Err(); err != nil || gap <= adequate {
		return err
	}
	f.ready = false
	return ErrNotInverted
}

// improve takes one step, leaves it in step, and returns the new gap.
func (s *solver) improve(f *factors, observed []float64, gap float64, fresh bool) float64 {
	if f.ready && !math.IsInf(gap, 0) {
		copy(s.step, s.gaps)
		s.solve(f, s.step)
		floats.Scale(min(1, longestStep/floats.Norm(s.step, math.Inf(1))), s.step)
		for halvings := 0; halvings == 0 || fresh && halvings < 6 && gap > adequate; halvings++ {
			if next := s.try(floats.AddTo(s.trial, s.shift, s.step), observed); next < gap {
				copy(s.shift, s.trial)
				return next
			}
			floats.Scale(0.5, s.step)
		}
		s.try(s.shift, observed)
	}
	for j, g := range s.gaps {
		s.step[j] = max(-longestStep, min(longestStep, g))
	}
	floats.Add(s.shift, s.step)
	return s.try(s.shift, observed)
}

// try sets the shares after a shift, and returns the largest gap. One that is not positive has a gap of +∞.
func (s *solver) try(shift, observed []float64) (largest float64) {
	for j, x := range shift {
		s.scale[j] = math.Exp(x)
	}
	floats.Add(s.mean(s.divisor, s.scale), s.outside)
	floats.Mul(s.total(s.shares, floats.DivTo(s.byAgent, s.weights, s.divisor)), s.scale)
	for j, share := range s.shares {
		if s.gaps[j] = math.Inf(1); share > 0 {
			s.gaps[j] = math.Log(observed[j] / share)
		}
		largest = max(largest, math.Abs(s.gaps[j]))
	}
	return largest
}

// commit applies the last shift that was tried to δ and p.
func (s *solver) commit(delta []float64) {
	for i, divisor := range s.divisor {
		s.byAgent[i], s.outside[i], s.divisor[i] = 1/divisor, s.outside[i]/divisor, 1
	}
	for j, scale := range s.scale {
		row := s.row(j)
		for i, factor := range s.byAgent[:len(row)] {
			row[i] *= scale * factor
		}
		delta[j], s.shift[j], s.scale[j] = delta[j]+s.shift[j], 0, 1
	}
}

// factorise works at the committed p.
func (s *solver) factorise(f *factors) {
	products, agents := s.products(), len(s.weights)
	n := min(products, agents)
	if f.pivots == nil {
		f.lu, f.pivots = blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}, make([]int, n)
	}
	a := f.lu.Data
	if products <= agents {
		for j := range n {
			for k, both := range s.total(a[j*n:][:min(n, (j+4)&^3)], floats.MulTo(s.byAgent, s.row(j), s.weights))[:j+1] {
				a[j*n+k], a[k*n+j] = -both/s.shares[j], -both/s.shares[k]
			}
		}
	} else {
		// Transposing lets the sums over products run along memory too.
		s.block = sized(s.block, len(s.inside))
		for j, share := range s.shares {
			root := 1 / math.Sqrt(share)
			for i, p := range s.row(j) {
				s.block[i*products+j] = p * root
			}
		}
		for i := range n {
			dots(a[i*n:][:i+1], s.block, s.block[i*products:][:products])
			for k, both := range a[i*n:][:i+1] {
				a[i*n+k], a[k*n+i] = -both*s.weights[k], -both*s.weights[i]
			}
		}
	}
	for j := range n {
		a[j*n+j]++
	}
	f.ready = !floats.HasNaN(a) && lapack64.Getrf(f.lu, f.pivots)
}

// solve multiplies x by the inverse of ∂log s/∂δ.
func (s *solver) solve(f *factors, x []float64) {
	if len(x) <= len(s.weights) {
		f.solve(x)
		return
	}
	f.solve(s.mean(s.byAgent, x))
	floats.Mul(s.byAgent, s.weights)
	floats.Div(s.total(s.byProduct, s.byAgent), s.shares)
	floats.Add(x, s.byProduct)
}

func (f *factors) solve(x []float64) {
	for k, pivot := range f.pivots {
		x[k], x[pivot] = x[pivot], x[k]
	}
	n := len(x)
	for k := range x {
		x[k] -= floats.Dot(f.lu.Data[k*n:][:k], x[:k])
	}
	for k := n - 1; k >= 0; k-- {
		x[k] = (x[k] - floats.Dot(f.lu.Data[k*n+k+1:(k+1)*n], x[k+1:])) / f.lu.Data[k*n+k]
	}
}
