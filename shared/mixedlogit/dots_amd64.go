//go:build !purego

package mixedlogit

// rowsAtOnce is the number of rows that [fourDots] takes.
const rowsAtOnce = 4

var avx = hasAVX()

// hasAVX reports whether the processor and the operating system support the AVX instructions.
func hasAVX() bool

// fourDots is [laneDot] for four rows that are stride elements apart, over n > 0 elements.
//
//go:noescape
func fourDots(dst, rows, x *float64, stride, n int)

// vectorDots does [laneDot] for the first rows, and returns how many rows it did.
func vectorDots(dst, matrix, x []float64) (done int) {
	n := len(x)
	if !avx || n < lanes {
		return 0
	}
	for ; done+rowsAtOnce <= len(dst); done += rowsAtOnce {
		fourDots(&dst[done], &matrix[done*n], &x[0], n, wholeLanes(n))
	}
	return done
}
