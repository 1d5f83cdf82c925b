// Package progress carries reports of work done from a long loop to whoever is waiting for it.
package progress

import "context"

// Listener hears that done of a phase's total units of work are finished.
type Listener func(phase string, done, total int)

type listenerKey struct{}

// WithListener returns a context whose reports go to listen. A nil listener silences them.
func WithListener(ctx context.Context, listen Listener) context.Context {
	return context.WithValue(ctx, listenerKey{}, listen)
}

// Report tells the context's listener, if it has one.
func Report(ctx context.Context, phase string, done, total int) {
	if listen, _ := ctx.Value(listenerKey{}).(Listener); listen != nil {
		listen(phase, done, total)
	}
}
