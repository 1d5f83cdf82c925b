package capital

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The two firms lose units independently, so depreciation acts on a function of the state as D·Z·D′, where D is one
// firm's transition matrix. The transition matrix of the whole state is never formed.

// negligibleProbability is far below the rounding of any sum of probabilities.
const negligibleProbability = 1e-18

// survivalMatrix builds D by Pascal's rule. An absent firm stays absent.
func (g *grid) survivalMatrix(depreciation float64) *mat.Dense {
	survival := mat.NewDense(g.side, g.side, nil)
	survival.Set(0, 0, 1)
	survival.Set(g.absent, g.absent, 1)
	for units := range g.top {
		// One more unit is either lost, or adds one to the units that are left.
		fewer := survival.RawRowView(units)[:units+1]
		row := survival.RawRowView(units + 1)
		floats.AddScaled(row[:units+1], depreciation, fewer)
		floats.AddScaled(row[1:units+2], 1-depreciation, fewer)
		flush(row)
	}
	return survival
}

// flush zeroes probabilities too small to matter, which lets later loops skip them.
func flush(probability []float64) {
	for k, p := range probability {
		if p < negligibleProbability && p > -negligibleProbability {
			probability[k] = 0
		}
	}
}

// expect writes (D·Z·D′)′: the expectation of Z after depreciation, with the rival's level as the row.
func (g *grid) expect(dst, z, work []float64) {
	g.pullBack(dst, z)
	g.transpose(work, dst)
	g.pullBack(dst, work)
}

// depreciate writes D′·P·D, the distribution that P becomes. It takes P with the rival's level as the row.
func (g *grid) depreciate(dst, p, work []float64) {
	g.pushForward(dst, p)
	g.transpose(work, dst)
	g.pushForward(dst, work)
}

// pullBack writes D·X. It skips the zeros of D, which is triangular.
func (g *grid) pullBack(dst, x []float64) {
	clear(dst)
	for from := range g.side {
		for to, p := range g.survival.RawRowView(from)[:from+1] {
			if p != 0 {
				floats.AddScaled(g.row(dst, from), p, g.row(x, to))
			}
		}
	}
}

// pushForward writes D′·X.
func (g *grid) pushForward(dst, x []float64) {
	clear(dst)
	for from := range g.side {
		for to, p := range g.survival.RawRowView(from)[:from+1] {
			if p != 0 {
				floats.AddScaled(g.row(dst, to), p, g.row(x, from))
			}
		}
	}
}

func (g *grid) transpose(dst, x []float64) {
	for i := range g.side {
		for j, value := range g.row(x, i) {
			dst[g.at(j, i)] = value
		}
	}
}
