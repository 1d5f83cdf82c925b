package capital

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Absent stands in a [State] for an entrant that has not yet arrived.
const Absent = -1

// State is the capital of a firm and of its rival.
type State struct {
	Capital, Rival int
}

// grid numbers the states. Each firm is at a level: its capital, from 0 to top, or the level absent
// after those. A function of the state is a side×side matrix with the firm's own level as the row.
type grid struct {
	top, absent, side int
	// survival is D: row K is the binomial distribution of the units that are left of K.
	survival *mat.Dense
	// offsets[s] is where state s's investment probabilities start in a packed vector.
	offsets []int
}

func newGrid(top int, depreciation float64) grid {
	g := grid{top: top, absent: top + 1, side: top + 2}
	g.survival = mat.NewDense(g.side, g.side, nil)
	g.survival.Set(0, 0, 1)
	g.survival.Set(g.absent, g.absent, 1)
	for k := range top {
		last, row := g.survival.RawRowView(k)[:k+1], g.survival.RawRowView(k+1)
		floats.AddScaled(row[:k+1], depreciation, last)
		floats.AddScaled(row[1:k+2], 1-depreciation, last)
		flush(row)
	}
	g.offsets = make([]int, g.states()+1)
	for s := range g.states() {
		g.offsets[s+1] = g.offsets[s] + 1 + max(0, top-s/g.side)
	}
	return g
}

// flush zeroes probabilities too small to matter, which lets later loops skip them.
func flush(probability []float64) {
	for k, p := range probability {
		if p < 1e-18 && p > -1e-18 {
			probability[k] = 0
		}
	}
}

func (g *grid) states() int { return g.side * g.side }

func (g *grid) at(own, rival int) int { return own*g.side + rival }

func (g *grid) levels(s int) (own, rival int) { return s / g.side, s % g.side }

// mirror returns the state as the rival sees it.
func (g *grid) mirror(s int) int { return s%g.side*g.side + s/g.side }

// capital returns the units held at a level.
func (g *grid) capital(level int) int { return level % g.absent }

// index returns a state's number. It panics if the state is off the grid.
func (g *grid) index(s State) int {
	if min(s.Capital, s.Rival) < Absent || max(s.Capital, s.Rival) > g.top {
		panic("capital: state out of range")
	}
	return g.at((s.Capital+g.side)%g.side, (s.Rival+g.side)%g.side)
}

// merged returns the capital after a merger in state s, or 0 if none is possible there.
func (g *grid) merged(s int) int {
	if own, rival := g.levels(s); own > 0 && rival > 0 && own+rival <= g.top {
		return own + rival
	}
	return 0
}

// investment returns a state's part of a packed vector: one element for each number of new units.
func (g *grid) investment(packed []float64, s int) []float64 {
	return packed[g.offsets[s]:g.offsets[s+1]]
}

// expect writes (D·Z·D′)′: the expectation of Z after depreciation, with the rival's level as the
// row. Both products skip the zeros of D, which is triangular.
func (g *grid) expect(dst, z, work []float64) {
	g.thin(dst, z, false)
	g.transpose(work, dst)
	g.thin(dst, work, false)
}

// depreciate writes D′·P·D, the distribution that P becomes, given P with the rival's level as the
// row.
func (g *grid) depreciate(dst, p, work []float64) {
	g.thin(dst, p, true)
	g.transpose(work, dst)
	g.thin(dst, work, true)
}

// thin writes D·X, or D′·X if forward.
func (g *grid) thin(dst, x []float64, forward bool) {
	clear(dst)
	for from := range g.side {
		for to, p := range g.survival.RawRowView(from)[:from+1] {
			switch {
			case p == 0:
			case forward:
				floats.AddScaled(g.row(dst, to), p, g.row(x, from))
			default:
				floats.AddScaled(g.row(dst, from), p, g.row(x, to))
			}
		}
	}
}

func (g *grid) transpose(dst, x []float64) {
	for i := range g.side {
		for j, v := range g.row(x, i) {
			dst[j*g.side+i] = v
		}
	}
}

func (g *grid) row(x []float64, level int) []float64 { return x[level*g.side : (level+1)*g.side] }
