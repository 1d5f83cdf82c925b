package parallel

import (
	"context"
	"slices"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// Work is a loop whose ranges of pieces may run in other processes. Those processes reach the loop by running
// the same computation from its start.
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

// spreaderOf returns the context's spreader, or nil.
func spreaderOf(ctx context.Context) Spreader {
	spread, _ := ctx.Value(spreaderKey{}).(Spreader)
	return spread
}

// withoutSpreader returns the context for the pieces of a loop that has several, whose own loops stay in this process.
func withoutSpreader(ctx context.Context) context.Context {
	if spreaderOf(ctx) == nil {
		return ctx
	}
	return WithSpreader(ctx, nil)
}

// Batches returns the results of run for ranges that cover [0, n) in order. Without a [Spreader] there is
// one range. run must change nothing but its result, which must hold only exported fields.
func Batches[T any](
	ctx context.Context, phase string, n int, run func(ctx context.Context, from, to int) (T, error),
) (results []T, err error) {
	spread := spreaderOf(ctx)
	if n < 2 || spread == nil {
		result, err := run(ctx, 0, n)
		return []T{result}, err
	}
	err = spread(ctx, Work{
		Phase:  phase,
		Pieces: n,
		Run: func(ctx context.Context, from, to int) (any, error) {
			return run(withoutSpreader(ctx), from, to)
		},
		Accept: func(decode func(any) error) error {
			var empty T
			results = append(results, empty)
			return decode(&results[len(results)-1])
		},
	})
	return results, err
}

// Map is [For] with a result for each piece, on the terms of [Batches].
func Map[T any](ctx context.Context, phase string, n int, work func(ctx context.Context, i int) (T, error)) ([]T, error) {
	batches, err := Batches(ctx, phase, n, func(ctx context.Context, from, to int) ([]T, error) {
		if to-from < n {
			// A count of one range's pieces would not describe the whole loop.
			ctx = progress.WithListener(ctx, nil)
		}
		results := make([]T, to-from)
		err := For(ctx, phase, len(results), func(ctx context.Context, k int) (err error) {
			results[k], err = work(ctx, from+k)
			return err
		})
		return results, err
	})
	return slices.Concat(batches...), err
}

// MapInTurn is like [Map] for pieces that each use every core and much memory. A range runs its pieces one at a
// time, and they report their own progress.
func MapInTurn[T any](ctx context.Context, phase string, n int, work func(ctx context.Context, i int) (T, error)) ([]T, error) {
	batches, err := Batches(ctx, phase, n, func(ctx context.Context, from, to int) (results []T, err error) {
		results = make([]T, to-from)
		for k := range results {
			results[k], err = work(ctx, from+k)
			if err != nil {
				return results, err
			}
		}
		return results, nil
	})
	return slices.Concat(batches...), err
}
