//go:build !purego

package mixedlogit

var avx = hasAVX()

func hasAVX() bool

// fourDots is [laneDot] for four rows that are stride elements apart, over n > 0 elements.
//
//go:noescape
func fourDots(dst, rows, x *float64, stride, n int)

// vectorDots does [laneDot] for the first rows, and returns how many.
func vectorDots(dst, matrix, x []float64) (done int) {
	for ; avx && len(x) >= 4 && done+4 <= len(dst); done += 4 {
		fourDots(&dst[done], &matrix[done*len(x)], &x[0], len(x), len(x)&^3)
	}
	return done
}
