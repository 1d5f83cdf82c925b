package screen

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Market is what the screens know of one market.
type Market struct {
	// Markup is NaN where it is unknown, as is any result that needs it.
	Price, Quantity, Markup []float64
	// Firm has one for each product.
	Firm []int
	// Diversion returns the units that element k gains for each that i loses when its price rises.
	Diversion func(k, i int) float64
}

func (m Market) diversion(k, i int) float64 {
	if k == i {
		return -1
	}
	return m.Diversion(k, i)
}

func (m Market) sameFirm(k, i int) bool { return m.Firm[k%len(m.Firm)] == m.Firm[i%len(m.Firm)] }

// Pressure is that on one price, for each unit that it loses.
type Pressure struct {
	// Diversion is what the other merging firms win on the same side, and Gross the profit that they win on all.
	Diversion, Gross float64
	// Net is Gross with the savings in costs.
	Net float64
	// Compensating is the saving that, with the others', leaves all the merged firm's prices optimal.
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
	pressures, diversions, gross := make([]Pressure, n), mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for r, i := range elements {
		p := &pressures[r]
		for c, k := range elements {
			d := m.diversion(k, i)
			if diversions.Set(r, c, -d); !m.sameFirm(k, i) {
				if p.Gross += d * m.Markup[k]; k/len(m.Firm) == i/len(m.Firm) {
					p.Diversion += d
				}
			}
			p.Net += d * saving[c]
		}
		p.Net, p.Compensating = p.Net+p.Gross, math.NaN()
		gross.SetVec(r, p.Gross)
	}
	// Units differ between sides, so a balanced matrix says better whether there is a solution.
	diversions.Apply(func(r, c int, d float64) float64 { return d * m.Quantity[elements[r]] / m.Quantity[elements[c]] }, diversions)
	for r, i := range elements {
		gross.SetVec(r, gross.AtVec(r)*m.Quantity[i])
	}
	var (
		lu           mat.LU
		compensating mat.VecDense
	)
	if !math.IsNaN(mat.Sum(diversions) + mat.Sum(gross)) {
		if lu.Factorize(diversions); lu.Cond() < 1e12 && lu.SolveVecTo(&compensating, false, gross) == nil {
			for r, i := range elements {
				pressures[r].Compensating = compensating.AtVec(r) / m.Quantity[i]
			}
		}
	}
	return pressures
}
