package policy

import (
	"context"
	"slices"
	"sync"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// pieces is the number of runs of markets that are summed apart. It is fixed, so that a sum does not depend on the
// number of threads.
const pieces = 32

// worker holds one thread's memory, which it reuses from series to series.
type worker struct {
	path           path
	filter         filter
	differentiator differentiator
	swarm          swarm
	// given is one market's expansion given its effect, in θ and then in the effect. mixed is the market's expansion in
	// θ once a random effect is integrated out.
	given, mixed expansion
}

var workers = sync.Pool{New: func() any { return new(worker) }}

// eachMarket calls visit for each market, in parallel. Calls with the same piece come one after another, in order.
func (p *problem) eachMarket(ctx context.Context, visit func(ctx context.Context, w *worker, piece, market int)) error {
	quiet := progress.WithListener(ctx, nil)
	return parallel.For(quiet, "", pieces, func(ctx context.Context, piece int) error {
		w := workers.Get().(*worker)
		defer workers.Put(w)
		first := piece * len(p.markets) / pieces
		end := (piece + 1) * len(p.markets) / pieces
		for m := first; m < end && ctx.Err() == nil; m++ {
			visit(ctx, w, piece, m)
		}
		return nil
	})
}

// resize returns a slice of length n, in the memory of s if that is enough. Its contents are arbitrary.
func resize[T any](s []T, n int) []T { return slices.Grow(s[:0], n)[:n] }

// cleared is like resize, but returns zeros.
func cleared[T any](s []T, n int) []T {
	s = resize(s, n)
	clear(s)
	return s
}
