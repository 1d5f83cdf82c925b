// Package instruments builds instruments for prices from the other products of a market. Each instrument comes as a
// pair: a sum over a firm's other products, and a sum over its rivals' products. No instrument takes time quadratic in
// a market's size.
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

// markets yields the position of each market's first product, and the position after its last.
func (l Layout) markets(yield func(first, end int) bool) {
	for t := 1; t < len(l.Bounds); t++ {
		if !yield(l.Bounds[t-1], l.Bounds[t]) {
			return
		}
	}
}

// pair splits a sum over a market's other products between the firm's own and its rivals'. The function overOthers
// gives, for each of some values, the sum over the other values.
func (l Layout) pair(x []float64, overOthers func(values []float64) []float64) Pair {
	p := Pair{Own: make([]float64, len(x)), Rival: make([]float64, len(x))}
	for first, end := range l.markets {
		// The rivals' sum is that over the whole market, less that over the firm.
		copy(p.Rival[first:end], overOthers(x[first:end]))
		byFirm := map[int][]int{}
		for j := first; j < end; j++ {
			byFirm[l.Group[j]] = append(byFirm[l.Group[j]], j)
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
func (l Layout) Sums(x []float64) Pair { return l.pair(x, sumsOfOthers) }

func sumsOfOthers(values []float64) []float64 {
	total := 0.0
	for _, v := range values {
		total += v
	}
	sums := make([]float64, len(values))
	for j, v := range values {
		sums[j] = total - v
	}
	return sums
}

// Quadratic adds up squared differences in a characteristic, as Gandhi and Houde do.
func (l Layout) Quadratic(x []float64) Pair { return l.pair(x, squaredDifferences) }

// squaredDifferences returns Σ_k (xⱼ − x_k)² for each j, which is n·((xⱼ − mean)² + variance).
func squaredDifferences(values []float64) []float64 {
	// Equal values must give exact zeros, not the rounding error of their mean.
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
	for first, end := range l.markets {
		others := float64(end - first - 1)
		for _, sum := range squaredDifferences(x[first:end]) {
			squares += sum
			pairs += others
		}
	}
	reach := math.Sqrt(squares / max(pairs, 1))
	return l.pair(x, func(values []float64) []float64 { return neighbours(values, reach) })
}

// neighbours counts, for each value, the other values that differ from it by less than reach.
func neighbours(values []float64, reach float64) []float64 {
	sorted := slices.Sorted(slices.Values(values))
	counts := make([]float64, len(values))
	for j, v := range values {
		from := sort.Search(len(sorted), func(k int) bool { return v-sorted[k] < reach })
		to := sort.Search(len(sorted), func(k int) bool { return sorted[k]-v >= reach })
		// The range holds the value itself, unless reach is 0.
		counts[j] = float64(max(to-from-1, 0))
	}
	return counts
}
