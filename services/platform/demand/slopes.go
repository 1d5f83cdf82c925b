package demand

import (
	"errors"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"
)

// ErrSingular means that the feedback loop is at a tipping point, where demand has no derivative.
var ErrSingular = errors.New("demand has no finite price derivatives at these shares")

// Slopes are the derivatives of quantities by prices at one state.
//
// A change in prices moves the indices by dv = (∂v/∂p)·dp + N·dv, where N = (∂v/∂s′)·(∂s/∂v)
// carries a change on one side over to the other.
type Slopes struct {
	State *State
	// Row i of each matrix holds the derivatives by price i. With one side they are built only on demand.
	index, quantity *mat.Dense
}

// Slopes follows the feedback loop to its end (the paper's equation 11), which takes O(J³) time
// with two sides:
//
//	dv = (I − N)⁻¹·(∂v/∂p)·dp
func (s *State) Slopes() (*Slopes, error) {
	d := &Slopes{State: s}
	if len(s.Model.Sides) == 1 {
		return d, nil
	}
	n := s.Model.Products()
	d.index = s.directIndex()

	// Eliminating side 1 leaves (I − N₀₁·N₁₀)·dv₀ = the direct effect on side 0.
	loop := s.roundTrip(0)
	loop.Scale(-1, loop)
	for j := range n {
		loop.Set(j, j, loop.At(j, j)+1)
	}
	if !finite(loop.RawMatrix().Data...) {
		return nil, ErrSingular
	}
	pivots := make([]int, n)
	if ok := lapack64.Getrf(loop.RawMatrix(), pivots); !ok {
		return nil, ErrSingular
	}

	// Column i of firstSide starts as the direct effect of price i on side 0, and ends as its full effect.
	firstSide := mat.DenseCopyOf(d.index.Slice(0, 2*n, 0, n).T())
	lapack64.Getrs(blas.NoTrans, loop.RawMatrix(), firstSide.RawMatrix(), pivots)

	// Side 1 answers the change on side 0, and any change in its own price.
	for i := range 2 * n {
		row := d.index.RawRowView(i)
		mat.Col(row[:n], i, firstSide)
		s.carry(row[n:], row[:n], 0)
		if i >= n {
			row[i] += s.byPrice(i)
		}
	}
	d.fillQuantity()
	if !finite(d.quantity.RawMatrix().Data...) {
		return nil, ErrSingular
	}
	return d, nil
}

// DirectSlopes stops after one pass to the other side (the paper's equation 12):
//
//	dv = (I + N)·(∂v/∂p)·dp
func (s *State) DirectSlopes() *Slopes {
	d := &Slopes{State: s}
	if len(s.Model.Sides) == 2 {
		d.build()
	}
	return d
}

// At returns ∂q_k/∂pᵢ in constant time.
func (d *Slopes) At(k, i int) float64 {
	if d.quantity != nil {
		return d.quantity.At(i, k)
	}
	return d.State.Quantity[k] * d.State.choice[0].LogSlope(k, i) * d.State.byPrice(i)
}

// Elasticity returns the elasticity of quantity k by price i.
func (d *Slopes) Elasticity(k, i int) float64 {
	return d.At(k, i) * d.State.Price[i] / d.State.Quantity[k]
}

// Diversion returns the units that k gains for each unit that i loses when price i rises.
func (d *Slopes) Diversion(k, i int) float64 { return -d.At(k, i) / d.At(i, i) }

// OutsideDiversions returns, for each i, the part of the sales lost to a rise in price i that no
// product on the same side wins.
func (d *Slopes) OutsideDiversions() []float64 {
	s := d.State
	m := s.Model
	lost := make([]float64, len(s.Price))
	if m.IsNestedLogit() {
		outside := 1 - floats.Sum(s.Share)
		for i := range lost {
			lost[i] = outside / s.choice[0].LogSlope(i, i)
		}
		return lost
	}
	for i := range lost {
		sameSide := m.part(d.Quantities(i), m.sideOf(i))
		lost[i] = floats.Sum(sameSide) / d.At(i, i)
	}
	return lost
}

// Quantities returns ∂q/∂pᵢ, read-only. With one side, the first call builds J×J matrices.
func (d *Slopes) Quantities(i int) []float64 {
	d.build()
	return d.quantity.RawRowView(i)
}

// Indices returns ∂v/∂pᵢ, on the same terms as [Slopes.Quantities].
func (d *Slopes) Indices(i int) []float64 {
	d.build()
	return d.index.RawRowView(i)
}

// build fills the matrices with the direct slopes, unless they are filled already.
func (d *Slopes) build() {
	if d.index == nil {
		d.index = d.State.directIndex()
		d.fillQuantity()
	}
}

// fillQuantity turns the derivatives of the indices into those of the quantities: dq = M·(∂s/∂v)·dv.
func (d *Slopes) fillQuantity() {
	s := d.State
	m := s.Model
	n := len(s.Index)
	d.quantity = mat.NewDense(n, n, nil)
	for i := range n {
		for k, side := range m.Sides {
			row := m.part(d.quantity.RawRowView(i), k)
			s.choice[k].Slope(row, m.part(d.index.RawRowView(i), k))
			floats.Scale(side.Size, row)
		}
	}
}

// directIndex returns the matrix whose row i is (I + N)·∂v/∂pᵢ.
func (s *State) directIndex() *mat.Dense {
	m := s.Model
	n := len(s.Index)
	index := mat.NewDense(n, n, nil)
	for i := range n {
		row := index.RawRowView(i)
		row[i] = s.byPrice(i)
		if len(m.Sides) == 2 {
			side := m.sideOf(i)
			s.carry(m.part(row, otherSide(side)), m.part(row, side), side)
		}
	}
	return index
}

// roundTrip returns the J×J derivative of a side's indices by themselves, through the other side.
func (s *State) roundTrip(side int) *mat.Dense {
	n := s.Model.Products()
	loop := mat.NewDense(n, n, nil)
	unit := make([]float64, n)
	there, back := make([]float64, n), make([]float64, n)
	for j := range n {
		unit[j] = 1
		s.carry(there, unit, side)
		s.carry(back, there, otherSide(side))
		loop.SetCol(j, back)
		unit[j] = 0
	}
	return loop
}

// carry writes the change in the other side's indices that follows from a change x in those of
// side from.
func (s *State) carry(dst, x []float64, from int) {
	s.choice[from].Slope(dst, x)
	first := otherSide(from) * len(dst)
	for j := range dst {
		dst[j] *= s.byNetwork(first + j)
	}
}
