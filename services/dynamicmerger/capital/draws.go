package capital

import (
	"math"
	"sync/atomic"
)

// The integrals that have no closed form use one fixed rule: a Korobov lattice, folded by the tent
// map, whose projection on each axis is the midpoint rule. The generator has the least worst-case
// error for this size under weights that fall with the axis.
const (
	latticePoints    = 127
	latticeGenerator = 57
	// latticeShift, in parts of the spacing, makes the folded points fall on the midpoints.
	latticeShift = 0.25
)

// The early axes are the most accurate, so costs get them in the order of their nearness to the unit in question. The
// next dearer unit has axis 0, the next cheaper unit axis 1, and the greenfield cost axis 2. Dearer and cheaper units
// then take turns.
const greenfieldAxis = 2

// dearerAxis returns the axis of the unit that is some places dearer than the unit in question.
func dearerAxis(distance int) int {
	if distance == 1 {
		return 0
	}
	return 2*distance - 1
}

// cheaperAxis returns the axis of the unit that is some places cheaper than the unit in question.
func cheaperAxis(distance int) int {
	if distance == 1 {
		return 1
	}
	return 2 * distance
}

// largestDraws caches [largestOf] by axis and number of draws.
var largestDraws [2*CapitalLimit + 1][CapitalLimit + 1]atomic.Pointer[[latticePoints]float64]

// largestOf returns the largest of n uniform draws, u^(1/n), at the lattice's points on one axis.
func largestOf(n, axis int) *[latticePoints]float64 {
	slot := &largestDraws[axis][n]
	if draws := slot.Load(); draws != nil {
		return draws
	}
	// On an axis, point k lies at k·generator^axis, modulo the number of points.
	stride := 1
	for range axis {
		stride = stride * latticeGenerator % latticePoints
	}
	draws := new([latticePoints]float64)
	for k := range draws {
		u := (float64(k*stride%latticePoints) + latticeShift) / latticePoints
		folded := 1 - math.Abs(2*u-1)
		draws[k] = math.Pow(folded, 1/float64(n))
	}
	slot.Store(draws)
	return draws
}

// binomial[n][k] is C(n,k).
var binomial = pascalsTriangle()

func pascalsTriangle() (choose [CapitalLimit + 1][CapitalLimit + 1]float64) {
	for n := range choose {
		choose[n][0] = 1
		for k := 1; k <= n; k++ {
			choose[n][k] = choose[n-1][k-1] + choose[n-1][k]
		}
	}
	return choose
}

// orderBelow returns P(X < t) and E[X; X < t] for X the i-th lowest of n uniform draws. Both are
// incomplete beta functions, which for whole numbers are binomial tails:
//
//	P = Σ_{j≥i} b(j)      E = i/(n+1)·(P − (1−t)·b(i))      b(j) = C(n,j)·t^j·(1−t)^(n−j)
func orderBelow(i, n int, t float64) (probability, mean float64) {
	fullMean := float64(i) / float64(n+1)
	switch {
	case t <= 0:
		return 0, 0
	case t >= 1:
		return 1, fullMean
	}

	// Either tail is term times a polynomial in the odds. Horner's rule sums the tail whose odds are at most 1.
	choose := &binomial[n]
	term := power(t, i) * power(1-t, n-i)
	sum := 0.0
	if t <= 0.5 {
		odds := t / (1 - t)
		for j := n; j >= i; j-- {
			sum = sum*odds + choose[j]
		}
		probability = term * sum
	} else {
		odds := (1 - t) / t
		for j := range i {
			sum = (sum + choose[j]) * odds
		}
		probability = 1 - term*sum
	}
	return probability, fullMean * (probability - (1-t)*choose[i]*term)
}

// power returns xⁿ by repeated squaring.
func power(x float64, n int) float64 {
	result := 1.0
	for n > 0 {
		if n%2 == 1 {
			result *= x
		}
		x *= x
		n /= 2
	}
	return result
}
