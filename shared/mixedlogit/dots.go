package mixedlogit

// lanes is the number of partial sums in a product, which is the number of float64s in an AVX register.
const lanes = 4

// wholeLanes rounds a length down to a multiple of lanes.
func wholeLanes(n int) int { return n &^ (lanes - 1) }

// dots sets dst[k] to the product of x and row k of a matrix. Estimation spends most of its time here.
// Each product is summed in four lanes, in an order that gives the same bits on every processor.
func dots(dst, matrix, x []float64) {
	n := len(x)
	whole := wholeLanes(n)
	done := vectorDots(dst, matrix[:len(dst)*n], x)
	for k := range dst {
		row := matrix[k*n:][:n]
		if k >= done {
			dst[k] = laneDot(row[:whole], x)
		}
		// Add the last few elements, which do not fill the lanes.
		for i := whole; i < n; i++ {
			dst[k] += float64(row[i] * x[i])
		}
	}
}

// laneDot returns the product of x and a row whose length is a multiple of lanes. The conversions forbid fused
// multiplication, which would round differently on some processors.
func laneDot(row, x []float64) float64 {
	var a, b, c, d float64
	for i := 0; i < len(row); i += lanes {
		r := row[i : i+lanes : i+lanes]
		y := x[i : i+lanes : i+lanes]
		a += float64(r[0] * y[0])
		b += float64(r[1] * y[1])
		c += float64(r[2] * y[2])
		d += float64(r[3] * y[3])
	}
	return (a + b) + (c + d)
}
