//go:build !amd64 || purego

package mixedlogit

func vectorDots(_, _, _ []float64) int { return 0 }
