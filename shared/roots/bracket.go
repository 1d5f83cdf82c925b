package roots

import "math"

const (
	maxBracketSteps = 400
	// narrowestBracket is the relative width at which [Bracket] stops. It is a few units in the last place.
	narrowestBracket = 1e-15
	// A round of [Bracket] has this many steps, of which the last bisects if the others were slow.
	stepsInRound = 3
)

// Bracket returns where a falling function crosses zero between low and high, to nearly full
// precision, or the nearer end if it does not cross. It uses the Illinois form of false position,
// and bisects whenever two steps fail to halve the bracket.
func Bracket(f func(float64) float64, low, high float64) float64 {
	atLow, atHigh := f(low), f(high)
	if !(atLow > 0) {
		return low
	}
	if !(atHigh < 0) {
		return high
	}

	var lowMovedLast, highMovedLast bool
	widthBeforeRound := math.Inf(1)
	for k := range maxBracketSteps {
		width := high - low
		if !(width > narrowestBracket*max(math.Abs(low), math.Abs(high))) {
			break
		}
		if k%stepsInRound == 0 {
			widthBeforeRound = width
		}

		// Try where the chord crosses zero, or else the middle.
		x := low + width*atLow/(atLow-atHigh)
		slow := k%stepsInRound == stepsInRound-1 && width > widthBeforeRound/2
		inside := x > low && x < high
		if slow || !inside {
			x = low + width/2
		}

		// When the same end moves twice running, the Illinois rule halves the value at the other end.
		y := f(x)
		switch {
		case y == 0:
			return x
		case y > 0:
			low, atLow = x, y
			if lowMovedLast {
				atHigh /= 2
			}
			lowMovedLast, highMovedLast = true, false
		default:
			high, atHigh = x, y
			if highMovedLast {
				atLow /= 2
			}
			lowMovedLast, highMovedLast = false, true
		}
	}
	return low + (high-low)/2
}
