// Package budget shares a server's memory among its solves, by their own estimates of what they need, and
// keeps them from delaying its small calls.
package budget

import (
	"context"
	"log/slog"
	"runtime"
	"sync"
	"time"

	"github.com/dustin/go-humanize"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Every solve is taken to need leastBytes, and perRequestByte for its tables as they are parsed and its rows
// of results. Estimating demand from a CSV file takes 19 times the file's size.
const (
	leastBytes     = 8 << 20
	perRequestByte = 20
)

// Pool is the memory that a process's solves may use together.
type Pool struct {
	limit int64
	mu    sync.Mutex
	used  int64
	// solves counts the open accounts.
	solves int
}

// NewPool returns a pool of limit bytes. The pool manages GOMAXPROCS until the context ends.
func NewPool(ctx context.Context, limit int64) *Pool {
	p := &Pool{limit: limit}
	// The parallel loops keep their present number of threads, whatever GOMAXPROCS becomes.
	parallel.SetThreads(parallel.Threads())
	go p.lowerProcessors(ctx)
	return p
}

// lowerProcessors brings GOMAXPROCS down again after solves have ended. Changing GOMAXPROCS stops every
// goroutine for a moment, so it is lowered only once a second.
func (p *Pool) lowerProcessors(ctx context.Context) {
	for ctx.Err() == nil {
		p.mu.Lock()
		runtime.GOMAXPROCS(p.processors())
		p.mu.Unlock()
		time.Sleep(time.Second)
	}
}

// processors is the GOMAXPROCS that gives every solving goroutine a processor, and leaves two over. Go would queue a
// health check behind busy goroutines, for 10 ms each and at every hop. The system favours a thread that has slept.
func (p *Pool) processors() int { return parallel.Threads() + p.solves + 1 }

// estimate is the memory that a solve expects to need, in bytes.
type estimate struct {
	request int64 // for the request, and its tables as they are parsed
	kept    int64 // for what the solve builds from the request and keeps to its end
	work    int64 // for the model
	result  int64 // for the response
}

func (e estimate) total() int64 { return e.request + e.kept + e.work + e.result }

// account is one solve's part of a pool. The pool's lock guards it.
type account struct {
	pool     *Pool
	estimate estimate
	// held is the most that the estimate has come to.
	held int64
}

type accountKey struct{}

// accountOf returns the account of the context's solve, or nil if its memory is not counted.
func accountOf(ctx context.Context) *account {
	a, _ := ctx.Value(accountKey{}).(*account)
	return a
}

// Open returns the context for a solve whose request has a size, and the function that frees its memory.
// Its errors are those of [Reserve].
func (p *Pool) Open(ctx context.Context, requestBytes int) (context.Context, func(), error) {
	a := &account{pool: p}
	ctx = context.WithValue(ctx, accountKey{}, a)
	if err := Resize(ctx, requestBytes); err != nil {
		return nil, nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.solves++
	if p.processors() > runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(p.processors())
	}
	free := func() {
		own, all := a.close()
		slog.InfoContext(ctx, "memory freed", "bytes", own, "pool_bytes", all)
	}
	return ctx, free, nil
}

// close gives the account's memory back, and returns what it and all solves together held until then.
func (a *account) close() (own, all int64) {
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	own = a.held
	all = a.pool.used
	a.held = 0
	a.pool.used -= own
	a.pool.solves--
	return own, all
}

// Resize says that a solve's request is about to grow to a size. Its errors are those of [Reserve].
func Resize(ctx context.Context, requestBytes int) error {
	return revise(ctx, func(e *estimate) { e.request = leastBytes + perRequestByte*int64(requestBytes) })
}

// Grow says that a file in a solve's request is about to unpack to some more bytes. Its errors are those of [Reserve].
func Grow(ctx context.Context, bytes int) error {
	return Add(ctx, perRequestByte*float64(bytes))
}

// Add says that a solve is about to build something that it keeps to its end, beside all that it has asked for or
// will. Its errors are those of [Reserve].
func Add(ctx context.Context, bytes float64) error {
	return revise(ctx, func(e *estimate) { e.kept += whole(bytes) })
}

// Reserve says that a solve's model is about to need some bytes beyond what its request's size suggests. It keeps the
// most that it has asked for until it ends. The error is [fault.Busy] if other solves are in the way. Outside
// a server it does nothing.
func Reserve(ctx context.Context, bytes float64) error {
	return revise(ctx, func(e *estimate) { e.work = max(e.work, whole(bytes)) })
}

// ReserveResult is like [Reserve] for a solve's response, whose memory [Rows], [Cells] and [Text] estimate. The largest
// such request is added to the largest of Reserve.
func ReserveResult(ctx context.Context, bytes float64) error {
	return revise(ctx, func(e *estimate) { e.result = max(e.result, whole(bytes)) })
}

// WithChurn adds to the memory of a solver that allocates anew at every step. What it allocates during a collection
// counts as live, so on a busy machine its heap runs well past twice what it holds. That is bounded by the time that
// a collection takes, and matters only for a small heap. Both constants were fitted to the peaks that e2e/memory measures.
func WithChurn(bytes float64) float64 {
	const (
		multiple  = 8
		mostBytes = 64 << 20
	)
	return bytes + min(multiple*bytes, mostBytes)
}

// Estimated returns the bytes that a solve expects to need so far, or 0 outside a server.
func Estimated(ctx context.Context) float64 {
	a := accountOf(ctx)
	if a == nil {
		return 0
	}
	a.pool.mu.Lock()
	defer a.pool.mu.Unlock()
	return float64(a.held)
}

// whole rounds an estimate, and caps it so that a sum of a few cannot overflow.
func whole(bytes float64) int64 { return int64(min(bytes, 1<<60)) }

// revise changes the estimate of the context's solve, if the pool has room for the new estimate.
func revise(ctx context.Context, change func(*estimate)) error {
	a := accountOf(ctx)
	if a == nil {
		return nil
	}
	p := a.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	revised := a.estimate
	change(&revised)
	need := max(a.held, revised.total())
	others := p.used - a.held
	size := func(n int64) string { return humanize.IBytes(uint64(n)) }
	if need > p.limit {
		return status.Errorf(codes.ResourceExhausted, "the request needs about %s of memory, and the server's --max-memory is %s",
			size(need), size(p.limit))
	}
	if others+need > p.limit {
		return fault.Busy("the request needs about %s of memory, and other solves leave %s of the server's --max-memory",
			size(need), size(p.limit-others))
	}
	a.estimate = revised
	a.held = need
	p.used = others + need
	return nil
}
