package roots

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// factors is an LU factorisation made in place. Unlike mat.LU it estimates no condition number,
// which would double the cost of a small system.
type factors struct {
	lu     blas64.General
	pivots []int
}

// factorize overwrites the matrix a with its factors, and reports whether the matrix is finite and not singular.
func (f *factors) factorize(a *mat.Dense) bool {
	f.lu = a.RawMatrix()
	if f.pivots == nil {
		f.pivots = make([]int, f.lu.Rows)
	}
	return finite(f.lu.Data) && lapack64.Getrf(f.lu, f.pivots)
}

// solve overwrites the right-hand side b with the solution.
func (f *factors) solve(b []float64) {
	column := blas64.General{Rows: len(b), Cols: 1, Stride: 1, Data: b}
	lapack64.Getrs(blas.NoTrans, f.lu, column, f.pivots)
}

// positiveDeterminant gives the sign of the determinant, which flips with each swap of rows and with each negative
// element on the diagonal of U.
func (f *factors) positiveDeterminant() bool {
	positive := true
	for i, pivot := range f.pivots {
		swapped := pivot != i
		negative := f.lu.Data[i*f.lu.Stride+i] < 0
		if swapped != negative {
			positive = !positive
		}
	}
	return positive
}
