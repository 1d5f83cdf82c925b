package mixedlogit

// dots sets dst[k] to the product of x and row k of a matrix. It is where estimation spends most of its
// time. Each product is summed in four lanes, in an order that gives the same bits on every processor.
func dots(dst, matrix, x []float64) {
	n, whole := len(x), len(x)&^3
	done := vectorDots(dst, matrix[:len(dst)*n], x)
	for k := range dst {
		row := matrix[k*n:][:n]
		if k >= done {
			dst[k] = laneDot(row[:whole], x)
		}
		for i := whole; i < n; i++ {
			dst[k] += float64(row[i] * x[i])
		}
	}
}

// laneDot takes a row whose length is a multiple of 4. The conversions forbid fused multiplication.
func laneDot(row, x []float64) float64 {
	var a, b, c, d float64
	for i := 0; i < len(row); i += 4 {
		r, y := row[i:i+4:i+4], x[i:i+4:i+4]
		a, b, c, d = a+float64(r[0]*y[0]), b+float64(r[1]*y[1]), c+float64(r[2]*y[2]), d+float64(r[3]*y[3])
	}
	return (a + b) + (c + d)
}
