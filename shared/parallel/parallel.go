// Package parallel spreads independent pieces of work over the processor's cores.
package parallel

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"runtime/debug"
	"sync"
	"sync/atomic"

	"github.com/mergerlab/mergerlab/shared/progress"
)

var (
	// helpers counts the goroutines that all loops have added to those of their callers.
	helpers atomic.Int64
	// threads holds the argument of [SetThreads].
	threads atomic.Int64
)

// Threads returns the number of cores that loops use. However the loops nest or overlap, they add fewer running
// goroutines than that number.
func Threads() int { return cmp.Or(int(threads.Load()), runtime.GOMAXPROCS(0)) }

// SetThreads sets the number of cores that loops use, for a program that sets GOMAXPROCS above its cores.
// With 0, loops follow GOMAXPROCS.
func SetThreads(n int) { threads.Store(int64(n)) }

// For calls work(ctx, i) for each i in [0, n) and reports progress under the name phase, one
// report at a time. Loops inside work report nothing, unless n is 1, when they report instead.
//
// After an error no further piece starts, and For returns the error of the lowest i, so the
// outcome does not depend on the number of threads. A panic in work is raised again in the caller.
func For(ctx context.Context, phase string, n int, work func(ctx context.Context, i int) error) error {
	l := &loop{
		phase:    phase,
		total:    n,
		work:     work,
		threads:  int64(Threads()),
		failedAt: n,
	}
	inner := ctx
	if n > 1 {
		inner = progress.WithListener(withoutSpreader(ctx), nil)
	}
	l.run(ctx, inner)

	// While this goroutine only waits, the loops within the last pieces may use its core.
	helpers.Add(-1)
	l.helping.Wait()
	helpers.Add(1)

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
	lowest := 0
	// The extra element never finishes, and so ends the search for the lowest running piece.
	finished := make([]bool, n+1)

	return For(progress.WithListener(ctx, nil), "", n, func(quiet context.Context, i int) error {
		passOn := func(phase string, done, total int) {
			mu.Lock()
			defer mu.Unlock()
			if i == lowest {
				progress.Report(ctx, fmt.Sprintf("%d of %d: %s", i+1, n, phase), done, total)
			}
		}
		err := work(progress.WithListener(quiet, passOn), i)

		mu.Lock()
		defer mu.Unlock()
		finished[i] = true
		for finished[lowest] {
			lowest++
		}
		return err
	})
}

// loop is the state of one call of [For].
type loop struct {
	phase   string
	total   int
	work    func(context.Context, int) error
	threads int64

	// helping waits for the goroutines that the loop has added. next is the first piece that no goroutine has taken.
	helping sync.WaitGroup
	next    atomic.Int64
	stopped atomic.Bool

	// mu guards the outcome. err is the error of piece failedAt, and panicked is a panic's message with its stack.
	mu       sync.Mutex
	done     int
	err      error
	failedAt int
	panicked string
}

// run takes pieces until none is left, and starts a helper whenever a core is free. The pieces get the inner context,
// and progress goes to the outer context.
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
		if i+1 < l.total && l.recruit() {
			l.helping.Go(func() {
				defer helpers.Add(-1)
				l.run(outer, inner)
			})
		}
		err := l.work(inner, i)
		l.finish(outer, i, err)
	}
}

// recruit takes a core for one more goroutine, and reports whether a core was free.
func (l *loop) recruit() bool {
	busy := helpers.Load()
	if l.threads <= 1 || busy+1 >= l.threads {
		return false
	}
	return helpers.CompareAndSwap(busy, busy+1)
}

// finish records the outcome of piece i.
func (l *loop) finish(ctx context.Context, i int, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err != nil {
		l.stopped.Store(true)
		if i < l.failedAt {
			l.err = err
			l.failedAt = i
		}
		return
	}
	l.done++
	progress.Report(ctx, l.phase, l.done, l.total)
}
