// Package optional reads the fields that a request may leave out.
package optional

// Or returns an optional field, or a default if it is not set.
func Or[T any](given *T, otherwise T) T {
	if given == nil {
		return otherwise
	}
	return *given
}
