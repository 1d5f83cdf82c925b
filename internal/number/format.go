package number

import (
	"math"
	"strconv"
	"strings"
	"time"
)

// Format writes a number in full, and sums of money without an exponent.
func Format(x float64) string {
	const firstWithExponent = 1e15
	if size := math.Abs(x); 1 <= size && size < firstWithExponent {
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'g', -1, 64)
}

// Widen returns the number that a float32 was made from, if that had at most seven digits: 9.18, not 9.180000305.
func Widen(x float32) float64 {
	wide, _ := strconv.ParseFloat(strconv.FormatFloat(float64(x), 'g', -1, 32), 64)
	return wide
}

// Padded writes a whole number with zeros before it, up to some digits.
func Padded(x float64, digits int) string {
	s := strconv.FormatFloat(x, 'f', -1, 64)
	if x < 0 || x != math.Trunc(x) {
		return s
	}
	const mostDigits = 32 // A file's format may ask for any number.
	zeros := max(0, min(digits, mostDigits)-len(s))
	return strings.Repeat("0", zeros) + s
}

// Date writes a time in UTC, and midnight as its day alone.
func Date(t time.Time) string { return strings.TrimSuffix(t.UTC().Format(time.DateTime), " 00:00:00") }
