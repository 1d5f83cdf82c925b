//go:build !amd64 || purego

package mixedlogit

// vectorDots does no rows without vector instructions, and so leaves them all to [laneDot].
func vectorDots(_, _, _ []float64) int { return 0 }
