package parallel

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// Work is a loop whose ranges of pieces may run in other processes. Those reach it by running the same
// computation from its start.
type Work struct {
	Phase  string
	Pieces int
	// Run returns the result of the pieces in [from, to). It may be called for several ranges at once.
	Run func(ctx context.Context, from, to int) (any, error)
	// Accept takes the result of the next range, through a function that decodes it into a pointer.
	Accept func(decode func(into any) error) error
}

// Spreader has every piece run, and the results accepted in order. Its error is that of the lowest range
// that fails.
type Spreader func(context.Context, Work) error

type spreaderKey struct{}

// WithSpreader returns a context whose outermost loops of [Batches], [Map] and [MapInTurn] go to spread.
func WithSpreader(ctx context.Context, spread Spreader) context.Context {
	return context.WithValue(ctx, spreaderKey{}, spread)
}

func spreads(ctx context.Context) bool {
	spread, _ := ctx.Value(spreaderKey{}).(Spreader)
	return spread != nil
}

// inside returns the context for the pieces of a loop that has several.
func inside(ctx context.Context) context.Context {
	if spreads(ctx) {
		return WithSpreader(ctx, nil)
	}
	return ctx
}

// Batches returns the results of run for ranges that cover [0, n) in order. Without a [Spreader] there is
// one range. run must change nothing but its result, which must hold only exported fields.
func Batches[T any](ctx context.Context, phase string, n int, run func(ctx context.Context, from, to int) (T, error)) (results []T, err error) {
	if n < 2 || !spreads(ctx) {
		result, err := run(ctx, 0, n)
		return []T{result}, err
	}
	err = ctx.Value(spreaderKey{}).(Spreader)(ctx, Work{
		Phase: phase, Pieces: n,
		Run: func(ctx context.Context, from, to int) (any, error) { return run(inside(ctx), from, to) },
		Accept: func(decode func(any) error) error {
			results = append(results, *new(T))
			return decode(&results[len(results)-1])
		},
	})
	return results, err
}

// Map is [For] with a result for each piece, on the terms of [Batches].
func Map[T any](ctx context.Context, phase string, n int, work func(ctx context.Context, i int) (T, error)) ([]T, error) {
	batches, err := Batches(ctx, phase, n, func(ctx context.Context, from, to int) ([]T, error) {
		if to-from < n {
			ctx = progress.WithListener(ctx, nil)
		}
		results := make([]T, to-from)
		return results, For(ctx, phase, len(results), func(ctx context.Context, k int) (err error) {
			results[k], err = work(ctx, from+k)
			return err
		})
	})
	return slices.Concat(batches...), err
}

// MapInTurn is like [Map] for pieces that each use every core and much memory. A range runs them one at a
// time, and they report their own progress.
func MapInTurn[T any](ctx context.Context, phase string, n int, work func(ctx context.Context, i int) (T, error)) ([]T, error) {
	batches, err := Batches(ctx, phase, n, func(ctx context.Context, from, to int) (results []T, err error) {
		results = make([]T, to-from)
		for k := 0; err == nil && k < len(results); k++ {
			results[k], err = work(ctx, from+k)
		}
		return results, err
	})
	return slices.Concat(batches...), err
}
