// Package stacked picks parts of vectors that are stacked by side: with n products, element side·n + j is product j.
package stacked

// AllProducts returns the list 0, 1, …, n − 1, for an outcome in which every product is on sale.
func AllProducts(n int) []int {
	products := make([]int, n)
	for j := range products {
		products[j] = j
	}
	return products
}

// KeepProducts returns the elements of the listed products, from a vector that is stacked over n products.
func KeepProducts[T any](vector []T, n int, products []int) []T {
	kept := make([]T, 0, len(vector))
	for first := 0; first < len(vector); first += n {
		for _, j := range products {
			kept = append(kept, vector[first+j])
		}
	}
	return kept
}

// OnSide returns one side's part of a vector that is stacked over n products.
func OnSide[T any](vector []T, n, side int) []T { return vector[side*n : (side+1)*n] }
