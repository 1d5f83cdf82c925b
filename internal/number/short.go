package number

import "math"

// shortDigits is the most digits of which every whole number is exact as a float64.
const shortDigits = 15

// ParseShort reads the usual cell of a table: up to 15 digits, with at most a decimal point among them. It gives the
// value of [strconv.ParseFloat] more quickly, since the digits and the power of ten are exact, and so their quotient is
// correctly rounded.
func ParseShort(s string) (x float64, ok bool) {
	if len(s) > shortDigits {
		return 0, false
	}
	var digits int64
	decimals := 0
	hasPoint := false
	for k := range len(s) {
		switch b := s[k]; {
		case '0' <= b && b <= '9':
			digits = 10*digits + int64(b-'0')
			ok = true
		case b == '.' && !hasPoint:
			decimals = len(s) - 1 - k
			hasPoint = true
		default:
			return 0, false
		}
	}
	return float64(digits) / math.Pow10(decimals), ok
}
