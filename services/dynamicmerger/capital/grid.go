package capital

import "gonum.org/v1/gonum/mat"

// Absent stands in a [State] for an entrant that has not yet arrived.
const Absent = -1

// State is the capital of a firm and of its rival.
type State struct {
	Capital, Rival int
}

// grid numbers the states. Each firm is at a level: its capital, from 0 to top, or else the level absent, which comes
// after those. A function of the state is a side×side matrix with the firm's own level as the row. Throughout the
// package, s is a state's position in such a matrix.
type grid struct {
	top, absent, side int
	// survival is D: row K is the binomial distribution of the units that are left of K.
	survival *mat.Dense
	// offsets[s] is where state s's investment probabilities start in a packed vector.
	offsets []int
}

func newGrid(top int, depreciation float64) grid {
	g := grid{
		top:    top,
		absent: top + 1,
		side:   top + 2,
	}
	g.survival = g.survivalMatrix(depreciation)
	g.offsets = make([]int, g.states()+1)
	for s := range g.states() {
		g.offsets[s+1] = g.offsets[s] + 1 + g.room(g.ownLevel(s))
	}
	return g
}

func (g *grid) states() int { return g.side * g.side }

// at returns the state with two levels.
func (g *grid) at(own, rival int) int { return own*g.side + rival }

func (g *grid) levels(s int) (own, rival int) { return s / g.side, s % g.side }

func (g *grid) ownLevel(s int) int { return s / g.side }

// mirror returns the state as the rival sees it.
func (g *grid) mirror(s int) int {
	own, rival := g.levels(s)
	return g.at(rival, own)
}

// capital returns the units held at a level. An absent firm holds none.
func (g *grid) capital(level int) int { return level % g.absent }

// room returns the most units that a firm at a level can add. An absent firm can add none.
func (g *grid) room(level int) int { return max(0, g.top-level) }

// level returns the level of a firm with some capital, which may be [Absent].
func (g *grid) level(capital int) int {
	if capital == Absent {
		return g.absent
	}
	return capital
}

// index returns a state's number. It panics if the state is off the grid.
func (g *grid) index(s State) int {
	if min(s.Capital, s.Rival) < Absent || max(s.Capital, s.Rival) > g.top {
		panic("capital: state out of range")
	}
	return g.at(g.level(s.Capital), g.level(s.Rival))
}

// merged returns the capital after a merger in state s, or 0 if no merger is possible there.
func (g *grid) merged(s int) int {
	own, rival := g.levels(s)
	if own > 0 && rival > 0 && own+rival <= g.top {
		return own + rival
	}
	return 0
}

// entered returns the state that s becomes if an awaited entrant arrives. A state with both firms stays as it is.
func (g *grid) entered(s int) int {
	own, rival := g.levels(s)
	return g.at(g.capital(own), g.capital(rival))
}

// investment returns a state's part of a packed vector: one element for each number of new units.
func (g *grid) investment(packed []float64, s int) []float64 {
	return packed[g.offsets[s]:g.offsets[s+1]]
}

// perState returns a function of the state that is 0 everywhere.
func (g *grid) perState() []float64 { return make([]float64, g.states()) }

// row returns one row of a side×side matrix.
func (g *grid) row(x []float64, level int) []float64 { return x[level*g.side : (level+1)*g.side] }
