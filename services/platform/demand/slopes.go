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
	// Row i of each holds the derivatives by price i. With one side they are built only on demand.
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
	// Eliminating side 1 leaves (I − N₀₁·N₁₀)·dv₀ = the direct effect on side 0.
	d.index = s.directIndex()
	n := s.Model.Products()
	loop := s.roundTrip(0)
	loop.Scale(-1, loop)
	for j := range n {
		loop.Set(j, j, loop.At(j, j)+1)
	}
	first, pivot := mat.DenseCopyOf(d.index.Slice(0, 2*n, 0, n).T()), make([]int, n)
	if !finite(loop.RawMatrix().Data...) || !lapack64.Getrf(loop.RawMatrix(), pivot) {
		return nil, ErrSingular
	}
	lapack64.Getrs(blas.NoTrans, loop.RawMatrix(), first.RawMatrix(), pivot)
	for i := range 2 * n {
		row := d.index.RawRowView(i)
		mat.Col(row[:n], i, first)
		s.carry(row[n:], row[:n], 0)
		if i >= n {
			row[i] += s.byPrice(i)
		}
	}
	if d.fillQuantity(); !finite(d.quantity.RawMatrix().Data...) {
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
	s, m := d.State, d.State.Model
	lost := make([]float64, len(s.Price))
	outside := 1 - floats.Sum(m.part(s.Share, 0))
	for i := range lost {
		if !m.IsNestedLogit() {
			lost[i] = floats.Sum(m.part(d.Quantities(i), i/m.Products())) / d.At(i, i)
		} else {
			lost[i] = outside / s.choice[0].LogSlope(i, i)
		}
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

func (d *Slopes) build() {
	if d.index == nil {
		d.index = d.State.directIndex()
		d.fillQuantity()
	}
}

func (d *Slopes) fillQuantity() {
	s, m := d.State, d.State.Model
	n := len(s.Index)
	d.quantity = mat.NewDense(n, n, nil)
	for i := range n {
		for k, side := range m.Sides {
			row := m.part(d.quantity.RawRowView(i), k)
			s.slope(row, m.part(d.index.RawRowView(i), k), k)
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
		row, k := index.RawRowView(i), i/m.Products()
		row[i] = s.byPrice(i)
		if len(m.Sides) == 2 {
			s.carry(m.part(row, 1-k), m.part(row, k), k)
		}
	}
	return index
}

// roundTrip returns the J×J derivative of a side's indices by themselves, through the other side.
func (s *State) roundTrip(side int) *mat.Dense {
	n := s.Model.Products()
	loop := mat.NewDense(n, n, nil)
	unit, there, back := make([]float64, n), make([]float64, n), make([]float64, n)
	for j := range n {
		unit[j] = 1
		s.carry(there, unit, side)
		s.carry(back, there, 1-side)
		loop.SetCol(j, back)
		unit[j] = 0
	}
	return loop
}

// carry writes the change in the other side's indices that follows from a change x in those of
// side from.
func (s *State) carry(dst, x []float64, from int) {
	s.slope(dst, x, from)
	first := (1 - from) * len(dst)
	for j := range dst {
		dst[j] *= s.byNetwork(first + j)
	}
}

// slope writes (∂s/∂v)·x for one side. The matrix is symmetric.
func (s *State) slope(dst, x []float64, side int) {
	if c := s.choice[side]; c != nil {
		c.Slope(dst, x)
	} else {
		floats.MulTo(dst, s.density, x)
	}
}

// side returns the side of element i.
func (s *State) side(i int) *Side {
	if len(s.Model.Sides) == 2 && 2*i >= len(s.Index) {
		return &s.Model.Sides[1]
	}
	return &s.Model.Sides[0]
}

// byPrice returns ∂vᵢ/∂pᵢ at fixed shares on the other side.
func (s *State) byPrice(i int) float64 {
	side := s.side(i)
	if side.Logit != nil {
		return side.Logit.PriceCoefficient
	}
	return -1 / (side.Multihoming.Sigma * s.Price[i])
}

// byNetwork returns ∂vᵢ/∂s′ at a fixed price.
func (s *State) byNetwork(i int) float64 {
	side := s.side(i)
	if side.Logit != nil {
		return side.Logit.NetworkCoefficient
	}
	return 1 / (side.Multihoming.Sigma * s.Share[s.Model.across(i)])
}
