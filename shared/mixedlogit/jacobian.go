package mixedlogit

import (
	"math"

	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// factors is the LU decomposition of ∂log s/∂δ = I − S⁻¹·P·W·Pᵀ, where the diagonal matrices S and W hold the shares
// and the weights. With fewer agents than products, it decomposes the smaller I − Pᵀ·S⁻¹·P·W, from which Woodbury's
// identity gives the inverse. Factors from an earlier point still give good steps, so each market keeps its own.
type factors struct {
	lu     blas64.General
	pivots []int
	ready  bool
}

// factorise decomposes the Jacobian at the committed p. The factors are not ready if the Jacobian is singular.
func (s *solver) factorise(f *factors) {
	products, agents := s.products(), len(s.weights)
	n := min(products, agents)
	if f.pivots == nil {
		f.lu = blas64.General{Rows: n, Cols: n, Stride: n, Data: make([]float64, n*n)}
		f.pivots = make([]int, n)
	}

	matrix := f.lu.Data
	if products <= agents {
		s.fillByProducts(matrix, products)
	} else {
		s.fillByAgents(matrix, products, agents)
	}
	for j := range n {
		matrix[j*n+j]++
	}
	f.ready = !floats.HasNaN(matrix) && lapack64.Getrf(f.lu, f.pivots)
}

// fillByProducts writes −S⁻¹·P·W·Pᵀ for n products. P·W·Pᵀ is symmetric, so only its lower triangle is computed.
func (s *solver) fillByProducts(matrix []float64, n int) {
	for j := range n {
		weighted := floats.MulTo(s.byAgent, s.row(j), s.weights)
		// The vector kernel takes four rows at once, so rounding up from j+1 sums is quicker. Later rows overwrite the extra sums.
		count := min(n, wholeLanes(j+lanes))
		sums := s.total(matrix[j*n:][:count], weighted)
		for k, sum := range sums[:j+1] {
			matrix[j*n+k] = -sum / s.shares[j]
			matrix[k*n+j] = -sum / s.shares[k]
		}
	}
}

// fillByAgents writes −Pᵀ·S⁻¹·P·W.
func (s *solver) fillByAgents(matrix []float64, products, agents int) {
	// A row of pᵢⱼ/√sⱼ for each agent lets the sums over products run along memory too.
	s.transposed = sized(s.transposed, len(s.inside))
	for j, share := range s.shares {
		inverseRoot := 1 / math.Sqrt(share)
		for i, p := range s.row(j) {
			s.transposed[i*products+j] = p * inverseRoot
		}
	}

	for i := range agents {
		sums := matrix[i*agents:][:i+1]
		dots(sums, s.transposed, s.transposed[i*products:][:products])
		for k, sum := range sums {
			matrix[i*agents+k] = -sum * s.weights[k]
			matrix[k*agents+i] = -sum * s.weights[i]
		}
	}
}

// solve multiplies x by the inverse of ∂log s/∂δ.
func (s *solver) solve(f *factors, x []float64) {
	if len(x) <= len(s.weights) {
		f.solve(x)
		return
	}
	// By Woodbury's identity, the result is x + S⁻¹·P·W·(I − Pᵀ·S⁻¹·P·W)⁻¹·Pᵀ·x.
	s.mean(s.byAgent, x)
	f.solve(s.byAgent)
	floats.Mul(s.byAgent, s.weights)
	s.total(s.byProduct, s.byAgent)
	floats.Div(s.byProduct, s.shares)
	floats.Add(x, s.byProduct)
}

// solve multiplies x by the inverse of the decomposed matrix: it swaps the rows, then substitutes forward through L and
// back through U.
func (f *factors) solve(x []float64) {
	for k, pivot := range f.pivots {
		x[k], x[pivot] = x[pivot], x[k]
	}
	n := len(x)
	for k := range x {
		lower := f.lu.Data[k*n:][:k]
		x[k] -= floats.Dot(lower, x[:k])
	}
	for k := n - 1; k >= 0; k-- {
		row := f.lu.Data[k*n:][:n]
		x[k] = (x[k] - floats.Dot(row[k+1:], x[k+1:])) / row[k]
	}
}
