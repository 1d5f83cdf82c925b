package screen

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Pressure is the upward pressure on one price, for each unit of sales that a rise in the price loses.
type Pressure struct {
	// Diversion is what the other merging firms win on the same side, and Gross the profit that they win on all sides.
	Diversion, Gross float64
	// Net is Gross with the savings in costs.
	Net float64
	// Compensating is the saving that, with those of the other elements, leaves all the merged firm's prices optimal.
	Compensating float64
}

// Pressures takes all the elements of a merged firm, and the saving in each one's cost. With D for
// diversion, Dᵢᵢ = −1, and m for markups,
//
//	Grossᵢ = Σ_{k of the other firms} D_ki·m_k      Netᵢ = Grossᵢ + Σ_k D_ki·saving_k
//
// The compensating savings make every Net 0 (Werden 1996). On two sides these are the formulas of Affeldt,
// Filistrucchi and Klein (2013).
func (m Market) Pressures(elements []int, saving []float64) []Pressure {
	n := len(elements)
	pressures := make([]Pressure, n)

	// The compensating savings solve −D′·saving = Gross. Units differ between sides, so each row and column is
	// scaled by its quantity. The balanced matrix says better whether there is a solution.
	balanced := mat.NewDense(n, n, nil)
	balancedGross := mat.NewVecDense(n, nil)
	for r, i := range elements {
		p := &pressures[r]
		for c, k := range elements {
			d := m.diversion(k, i)
			balanced.Set(r, c, -d*m.Quantity[i]/m.Quantity[k])
			if !m.sameFirm(k, i) {
				// The merger lets the firm keep the profit on the sales that its partner wins.
				p.Gross += d * m.Markup[k]
				if m.side(k) == m.side(i) {
					p.Diversion += d
				}
			}
			p.Net += d * saving[c]
		}
		p.Net += p.Gross
		balancedGross.SetVec(r, p.Gross*m.Quantity[i])
	}

	totalSavings, ok := solve(balanced, balancedGross)
	for r, i := range elements {
		pressures[r].Compensating = math.NaN()
		if ok {
			pressures[r].Compensating = totalSavings.AtVec(r) / m.Quantity[i]
		}
	}
	return pressures
}

// solve returns the x at which a·x = b. It reports false if a number is unknown, or a is all but singular.
func solve(a *mat.Dense, b *mat.VecDense) (*mat.VecDense, bool) {
	if math.IsNaN(mat.Sum(a) + mat.Sum(b)) {
		return nil, false
	}
	var lu mat.LU
	lu.Factorize(a)
	if !(lu.Cond() < worstCondition) {
		return nil, false
	}
	var x mat.VecDense
	err := lu.SolveVecTo(&x, false, b)
	return &x, err == nil
}
