// Package parallel spreads independent pieces of work over the processor's cores.
package parallel

import (
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/mergerlab/mergerlab/shared/progress"
)

// For calls work(ctx, i) for each i in [0, n) and reports progress under the name phase, one
// report at a time. Loops inside work report nothing, unless n is 1, when they report instead.
//
// After an error no further piece starts, and For returns the error of the lowest i, so the
// outcome does not depend on the number of threads. A panic in work is raised again in the caller.
func For(ctx context.Context, phase string, n int, work func(ctx context.Context, i int) error) error {
	l := &loop{phase: phase, total: n, work: work, failedAt: n}
	inner := ctx
	if n > 1 {
		inner = progress.WithListener(inside(ctx), nil)
	}
	var workers sync.WaitGroup
	for range min(n, runtime.GOMAXPROCS(0)) - 1 {
		workers.Go(func() { l.run(ctx, inner) })
	}
	l.run(ctx, inner)
	workers.Wait()
	if l.panicked != "" {
		panic(l.panicked)
	}
	if l.err != nil {
		return l.err
	}
	return ctx.Err()
}

// Foreground is like [For] for a few long pieces of work. In place of a count of the pieces, the
// listener hears the reports of the lowest piece that is still running.
func Foreground(ctx context.Context, n int, work func(ctx context.Context, i int) error) error {
	var mu sync.Mutex
	finished, lowest := make([]bool, n+1), 0
	return For(progress.WithListener(ctx, nil), "", n, func(quiet context.Context, i int) error {
		err := work(progress.WithListener(quiet, func(phase string, done, total int) {
			mu.Lock()
			defer mu.Unlock()
			if i == lowest {
				progress.Report(ctx, fmt.Sprintf("%d of %d: %s", i+1, n, phase), done, total)
			}
		}), i)
		mu.Lock()
		defer mu.Unlock()
		for finished[i] = true; finished[lowest]; {
			lowest++
		}
		return err
	})
}

type loop struct {
	phase string
	total int
	work  func(context.Context, int) error

	next    atomic.Int64
	stopped atomic.Bool

	mu       sync.Mutex
	done     int
	err      error
	failedAt int
	panicked string
}

func (l *loop) run(outer, inner context.Context) {
	defer func() {
		if cause := recover(); cause != nil {
			l.stopped.Store(true)
			l.mu.Lock()
			defer l.mu.Unlock()
			l.panicked = fmt.Sprintf("%v\n%s", cause, debug.Stack())
		}
	}()
	for !l.stopped.Load() && outer.Err() == nil {
		i := int(l.next.Add(1)) - 1
		if i >= l.total {
			return
		}
		l.finish(outer, i, l.work(inner, i))
	}
}

func (l *loop) finish(ctx context.Context, i int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		l.stopped.Store(true)
		if i < l.failedAt {
			l.err, l.failedAt = err, i
		}
		return
	}
	l.done++
	progress.Report(ctx, l.phase, l.done, l.total)
}
