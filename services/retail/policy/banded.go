package policy

// This file holds the products with a banded matrix, where the grid filter spends most of its time.

// operator is a banded matrix. Row j starts at column from[j].
type operator struct {
	from []int
	rows [][]float64
}

// addRow appends a row of zeros that runs from the column first to the column last, and returns it.
func (o *operator) addRow(first, last int) []float64 {
	row := make([]float64, last-first+1)
	o.from = append(o.from, first)
	o.rows = append(o.rows, row)
	return row
}

// apply sets dst to the matrix times x.
func (o *operator) apply(dst, x []float64) {
	for j, row := range o.rows {
		part := x[o.from[j]:][:len(row)]
		// With two sums, an addition does not have to wait for the addition before it.
		var even, odd float64
		i := 1
		for ; i < len(row); i += 2 {
			even += row[i-1] * part[i-1]
			odd += row[i] * part[i]
		}
		if i == len(row) {
			even += row[i-1] * part[i-1]
		}
		dst[j] = even + odd
	}
}

const (
	laneCount = 4
	// laneMask leaves a lane's number as it is, and shows the compiler that the number needs no bounds check.
	laneMask = laneCount - 1
)

// lanes holds the derivatives in four parameters at one node. Moving four at once keeps the processor's pipelines full.
type lanes [laneCount]float64

// applyLanes is apply for each lane.
func (o *operator) applyLanes(dst, x []lanes) {
	for j, row := range o.rows {
		dotLanes(&dst[j], row, x[o.from[j]:])
	}
}

// dotLanes sets each lane of dst to the sum of weights[i] times that lane of x[i]. It is small enough to be inlined.
func dotLanes(dst *lanes, weights []float64, x []lanes) {
	x = x[:len(weights)]
	var a, b, c, d float64
	for i, weight := range weights {
		v := &x[i]
		a += weight * v[0]
		b += weight * v[1]
		c += weight * v[2]
		d += weight * v[3]
	}
	*dst = lanes{a, b, c, d}
}
