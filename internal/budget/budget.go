// Package budget shares a server's memory among its solves, by their own estimates of what they need, and
// keeps them from delaying its small calls.
package budget

import (
	"context"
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
const leastBytes, perRequestByte = 8 << 20, 20

// Pool is the memory that a process's solves may use together.
type Pool struct {
	limit int64
	mu    sync.Mutex
	used  int64
	// solves counts the open accounts.
	solves int
}

// NewPool returns one of some bytes, which manages GOMAXPROCS until the context ends.
func NewPool(ctx context.Context, limit int64) *Pool {
	p := &Pool{limit: limit}
	parallel.SetThreads(parallel.Threads())
	go func() {
		// Changing it stops every goroutine for a moment, so it is lowered only now and then.
		for ; ctx.Err() == nil; time.Sleep(time.Second) {
			p.mu.Lock()
			runtime.GOMAXPROCS(p.processors())
			p.mu.Unlock()
		}
	}()
	return p
}

// processors is the GOMAXPROCS that gives every solving goroutine one, and leaves two over. Go would queue a
// health check behind busy goroutines, for 10 ms each and at every hop. The system favours a thread that has slept.
func (p *Pool) processors() int { return parallel.Threads() + p.solves + 1 }

// account is one solve's part of a pool, whose lock guards it.
type account struct {
	pool       *Pool
	base, held int64
}

type accountKey struct{}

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
	if p.solves++; p.processors() > runtime.GOMAXPROCS(0) {
		runtime.GOMAXPROCS(p.processors())
	}
	return ctx, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.used, p.solves, a.held = p.used-a.held, p.solves-1, 0
	}, nil
}

// Resize says that a solve's request is about to grow to a size. Its errors are those of [Reserve].
func Resize(ctx context.Context, requestBytes int) error {
	if a, _ := ctx.Value(accountKey{}).(*account); a != nil {
		a.base = leastBytes + perRequestByte*int64(requestBytes)
	}
	return Reserve(ctx, 0)
}

// Grow says that a file in a solve's request is about to unpack to some more bytes. Its errors are those of [Reserve].
func Grow(ctx context.Context, bytes int) error {
	if a, _ := ctx.Value(accountKey{}).(*account); a != nil {
		a.pool.mu.Lock()
		a.base += perRequestByte * int64(bytes)
		a.pool.mu.Unlock()
	}
	return Reserve(ctx, 0)
}

// Reserve says that a solve is about to need some bytes beyond what its request's size suggests. It keeps the
// most that it has asked for until it ends. The error is [fault.Busy] if other solves are in the way. Outside
// a server it does nothing.
func Reserve(ctx context.Context, bytes float64) error {
	a, _ := ctx.Value(accountKey{}).(*account)
	if a == nil {
		return nil
	}
	p := a.pool
	p.mu.Lock()
	defer p.mu.Unlock()
	need := a.base + int64(min(bytes, 1<<60))
	switch size := func(n int64) string { return humanize.IBytes(uint64(n)) }; {
	case need <= a.held:
	case need > p.limit:
		return status.Errorf(codes.ResourceExhausted, "the request needs about %s of memory, and the server's --max-memory is %s", size(need), size(p.limit))
	case p.used-a.held+need > p.limit:
		return fault.Busy("the request needs about %s of memory, and other solves leave %s of the server's --max-memory", size(need), size(p.limit-p.used+a.held))
	default:
		p.used, a.held = p.used-a.held+need, need
	}
	return nil
}
