// Package instruments builds instruments for prices from the other products of a market. Each comes as a
// pair: over a firm's other products, and over its rivals'. None takes time quadratic in a market's size.
package instruments

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// Layout says which products share a market and a firm. The products of a market are next to one another.
type Layout struct {
	// Bounds has the position of each market's first product, and then the number of products.
	Bounds []int
	// Group holds each product's firm, or else its nest.
	Group []int
}

// Pair has a value for each product.
type Pair struct{ Own, Rival []float64 }

// pair takes a function that gives, for each of some values, a sum over the others.
func (l Layout) pair(x []float64, overOthers func(values []float64) []float64) Pair {
	p := Pair{make([]float64, len(x)), make([]float64, len(x))}
	for t, first := range l.Bounds[:len(l.Bounds)-1] {
		market, byFirm := x[first:l.Bounds[t+1]], map[int][]int{}
		copy(p.Rival[first:], overOthers(market))
		for j := range market {
			byFirm[l.Group[first+j]] = append(byFirm[l.Group[first+j]], first+j)
		}
		for _, members := range byFirm {
			values := make([]float64, len(members))
			for k, j := range members {
				values[k] = x[j]
			}
			for k, sum := range overOthers(values) {
				p.Own[members[k]] = sum
				p.Rival[members[k]] -= sum
			}
		}
	}
	return p
}

// Sums adds up a characteristic, as Berry, Levinsohn and Pakes do.
func (l Layout) Sums(x []float64) Pair {
	return l.pair(x, func(values []float64) []float64 {
		total, sums := 0.0, make([]float64, len(values))
		for _, v := range values {
			total += v
		}
		for j, v := range values {
			sums[j] = total - v
		}
		return sums
	})
}

// Quadratic adds up squared differences in a characteristic, as Gandhi and Houde do.
func (l Layout) Quadratic(x []float64) Pair { return l.pair(x, squaredDifferences) }

func squaredDifferences(values []float64) []float64 {
	sums := make([]float64, len(values))
	if slices.Min(values) == slices.Max(values) {
		return sums
	}
	mean, variance := stat.PopMeanVariance(values, nil)
	for j, v := range values {
		sums[j] = float64(len(values)) * ((v-mean)*(v-mean) + variance)
	}
	return sums
}

// Local counts the products that differ by less than the standard deviation of all differences within markets.
func (l Layout) Local(x []float64) Pair {
	var squares, pairs float64
	for t, first := range l.Bounds[:len(l.Bounds)-1] {
		for _, sum := range squaredDifferences(x[first:l.Bounds[t+1]]) {
			squares, pairs = squares+sum, pairs+float64(l.Bounds[t+1]-first-1)
		}
	}
	reach := math.Sqrt(squares / max(pairs, 1))
	return l.pair(x, func(values []float64) []float64 {
		sorted, counts := slices.Sorted(slices.Values(values)), make([]float64, len(values))
		for j, v := range values {
			from := sort.Search(len(sorted), func(k int) bool { return v-sorted[k] < reach })
			to := sort.Search(len(sorted), func(k int) bool { return sorted[k]-v >= reach })
			counts[j] = float64(max(to-from-1, 0))
		}
		return counts
	})
}
