package roots

import "math"

// Bracket returns where a falling function crosses zero between low and high, to nearly full
// precision, or the nearer end if it does not cross. It uses the Illinois form of false position,
// and bisects whenever two steps fail to halve the bracket.
func Bracket(f func(float64) float64, low, high float64) float64 {
	above, below := f(low), f(high)
	if !(above > 0) {
		return low
	}
	if !(below < 0) {
		return high
	}
	moved, width := 0, math.Inf(1)
	for k := 0; k < 400 && high-low > 1e-15*max(math.Abs(low), math.Abs(high)); k++ {
		x := low + (high-low)*above/(above-below)
		if slow := k%3 == 2 && high-low > width/2; slow || !(x > low && x < high) {
			x = low + (high-low)/2
		}
		if k%3 == 0 {
			width = high - low
		}
		switch y := f(x); {
		case y == 0:
			return x
		case y > 0:
			if low, above = x, y; moved > 0 {
				below /= 2
			}
			moved = 1
		default:
			if high, below = x, y; moved < 0 {
				above /= 2
			}
			moved = -1
		}
	}
	return low + (high-low)/2
}
