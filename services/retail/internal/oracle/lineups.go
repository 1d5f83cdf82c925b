package oracle

import (
	"math"
	"slices"
)

// keyBase must be above any firm's count of stores.
const keyBase = 64

// lineups numbers the sorted counts of stores that a firm's rivals can have. The firms are symmetric, so it does not
// matter which rival has which count.
type lineups struct {
	rivals, maxStores int
	// counts holds each lineup's counts, and byKey finds a lineup by their key.
	counts [][]int
	byKey  map[int]int
	// next[lineup][profile] is the lineup that follows a profile of the rivals' actions. A profile has a digit in base 3
	// for each rival, with the first rival's digit highest.
	next [][]int
	// views[lineup][own][k] is the lineup that rival k faces when the firm itself has own stores.
	views [][][]int
}

func newLineups(rivals, maxStores int) *lineups {
	l := &lineups{rivals: rivals, maxStores: maxStores, byKey: map[int]int{}}
	l.list(nil, 0)
	for _, counts := range l.counts {
		l.next = append(l.next, l.successors(counts))
		l.views = append(l.views, l.viewsOf(counts))
	}
	return l
}

// list adds every lineup that starts with a prefix and goes on with counts of at least some number.
func (l *lineups) list(prefix []int, least int) {
	if len(prefix) == l.rivals {
		l.byKey[key(prefix)] = len(l.counts)
		l.counts = append(l.counts, slices.Clone(prefix))
		return
	}
	for n := least; n <= l.maxStores; n++ {
		l.list(append(prefix, n), n)
	}
}

// find returns the lineup of some counts, which may be in any order.
func (l *lineups) find(counts []int) int { return l.byKey[key(counts)] }

func key(counts []int) (k int) {
	for _, n := range slices.Sorted(slices.Values(counts)) {
		k = keyBase*k + n
	}
	return k
}

// successors returns a lineup's row of next.
func (l *lineups) successors(counts []int) (next []int) {
	profiles := int(math.Pow(actionCount, float64(l.rivals)))
	for profile := range profiles {
		after := slices.Clone(counts)
		digits := profile
		for k := range slices.Backward(after) {
			change := digits%actionCount - stay
			after[k] = max(0, min(l.maxStores, after[k]+change))
			digits /= actionCount
		}
		next = append(next, l.find(after))
	}
	return next
}

// viewsOf returns a lineup's part of views.
func (l *lineups) viewsOf(counts []int) [][]int {
	views := make([][]int, l.maxStores+1)
	for own := range views {
		for k := range counts {
			others := slices.Clone(counts)
			others[k] = own
			views[own] = append(views[own], l.find(others))
		}
	}
	return views
}
