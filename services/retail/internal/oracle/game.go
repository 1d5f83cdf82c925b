// Package oracle is for tests of the retail model: known models to recover, and an expansion game
// that is solved exactly, with no code in common with the estimators.
package oracle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// Game is symmetric firms that each close one store, stay, or open one, on private shocks. The market
// has a state that all see, which follows a Markov chain.
type Game struct {
	Firms, MaxStores int
	Transition       [][]float64
	// Flow is a period's payoff before the costs below.
	Flow func(state, stores, rivals int) float64
	// A change of n stores pays Shock·ν·n, where ν is standard normal.
	Entry, Opened, Closed, Shock, Discount float64
}

// Equilibrium is a symmetric Markov-perfect one.
type Equilibrium struct {
	Game
	// Residual is the last change in a value or a probability.
	Residual float64
	// lineups lists the rivals' sorted counts, and index finds one by its key.
	lineups [][]int
	index   map[int]int
	// cutoffs holds the shocks at which a firm stops closing and starts opening, by position.
	cutoffs [][2]float64
}

func key(counts []int) (k int) {
	for _, n := range slices.Sorted(slices.Values(counts)) {
		k = 64*k + n
	}
	return k
}

func (e *Equilibrium) position(state, own, lineup int) int {
	return (state*(e.MaxStores+1)+own)*len(e.lineups) + lineup
}

func (e *Equilibrium) list(prefix []int, from int) {
	if len(prefix) == e.Firms-1 {
		e.index[key(prefix)], e.lineups = len(e.lineups), append(e.lineups, slices.Clone(prefix))
		return
	}
	for n := from; n <= e.MaxStores; n++ {
		e.list(append(prefix, n), n)
	}
}

// moves returns, for each lineup, the one that follows each profile of rivals' actions, and how each
// rival sees the others when the firm itself has each count.
func (e *Equilibrium) moves() (next [][]int, views [][][]int) {
	for _, rivals := range e.lineups {
		var after []int
		for profile := range int(math.Pow(3, float64(len(rivals)))) {
			counts := slices.Clone(rivals)
			for k := range slices.Backward(counts) {
				counts[k], profile = max(0, min(e.MaxStores, counts[k]+profile%3-1)), profile/3
			}
			after = append(after, e.index[key(counts)])
		}
		view := make([][]int, e.MaxStores+1)
		for own := range view {
			for k := range rivals {
				others := slices.Clone(rivals)
				others[k] = own
				view[own] = append(view[own], e.index[key(others)])
			}
		}
		next, views = append(next, after), append(views, view)
	}
	return next, views
}

// Solve iterates on values and best responses together, until neither moves.
func (g Game) Solve() *Equilibrium {
	e := &Equilibrium{Game: g, index: map[int]int{}, Residual: 1}
	e.list(nil, 0)
	next, views := e.moves()
	size := e.position(len(g.Transition), 0, 0)
	values, ahead, chances := make([]float64, size), make([]float64, size), slices.Repeat([][3]float64{{0, 1, 0}}, size)
	e.cutoffs = make([][2]float64, size)
	var weights, spare []float64
	for iteration := 0; e.Residual > 1e-9 && iteration < 5000; iteration++ {
		e.lookAhead(ahead, values)
		e.Residual = 0
		for at := range size {
			lineup, own, state := at%len(e.lineups), at/len(e.lineups)%(g.MaxStores+1), at/len(e.lineups)/(g.MaxStores+1)
			weights = append(weights[:0], 1)
			for k, rival := range e.lineups[lineup] {
				p := chances[e.position(state, rival, views[lineup][own][k])]
				spare = spare[:0]
				for _, w := range weights {
					spare = append(spare, w*p[0], w*p[1], w*p[2])
				}
				weights, spare = spare, weights
			}
			worth := [3]float64{-g.Closed, 0, -g.Opened - g.Entry*float64(1-min(own, 1))}
			for a := range worth {
				if stores := own + a - 1; stores < 0 || stores > g.MaxStores {
					worth[a] = math.Inf(-1)
				} else {
					row := ahead[e.position(state, stores, 0):]
					for profile, w := range weights {
						worth[a] += w * row[next[lineup][profile]]
					}
				}
			}
			value, best := e.choose(at, worth)
			e.Residual, values[at] = max(e.Residual, math.Abs(value-values[at])), value
			for a, p := range best {
				e.Residual, chances[at][a] = max(e.Residual, math.Abs(p-chances[at][a])), (p+chances[at][a])/2
			}
		}
	}
	return e
}

// lookAhead sets the flow plus the discounted value at each position after the actions.
func (e *Equilibrium) lookAhead(ahead, values []float64) {
	for state, row := range e.Transition {
		for own := range e.MaxStores + 1 {
			for lineup, rivals := range e.lineups {
				total, expected := 0, 0.0
				for _, n := range rivals {
					total += n
				}
				for to, p := range row {
					expected += p * values[e.position(to, own, lineup)]
				}
				ahead[e.position(state, own, lineup)] = e.Flow(state, own, total) + e.Discount*expected
			}
		}
	}
}

// choose sets the cutoffs, and returns E max(worth + Shock·ν·n) and the chance of each action.
func (e *Equilibrium) choose(at int, worth [3]float64) (value float64, chances [3]float64) {
	low, high := (worth[0]-worth[1])/e.Shock, (worth[1]-worth[2])/e.Shock
	if low > high {
		low, high = (low+high)/2, (low+high)/2
	}
	e.cutoffs[at] = [2]float64{low, high}
	normal := distuv.UnitNormal
	chances = [3]float64{normal.CDF(low), normal.CDF(high) - normal.CDF(low), normal.Survival(high)}
	for a, p := range chances {
		if p > 0 {
			value += p * worth[a]
		}
	}
	return value + e.Shock*(normal.Prob(low)+normal.Prob(high)), chances
}

// Step returns each firm's stores after it acts in a state.
func (e *Equilibrium) Step(state int, stores []int, random *rand.Rand) []int {
	after := slices.Clone(stores)
	for k, own := range stores {
		cutoffs := e.cutoffs[e.position(state, own, e.index[key(slices.Delete(slices.Clone(stores), k, k+1))])]
		if shock := random.NormFloat64(); shock < cutoffs[0] {
			after[k]--
		} else if shock > cutoffs[1] {
			after[k]++
		}
	}
	return after
}

// FirmName names the firms of simulated panels.
func FirmName(k int) string { return fmt.Sprintf("%c", 'A'+k) }
