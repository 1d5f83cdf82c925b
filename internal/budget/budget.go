// Package budget shares a server's memory among its solves, by their own estimates of what they need.
package budget

import (
	"context"
	"sync"

	"github.com/dustin/go-humanize"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
)

// Every solve is taken to need leastBytes, and perRequestByte for its tables as they are parsed and its rows
// of results. Estimating demand from a CSV file takes 19 times the file's size.
const leastBytes, perRequestByte = 8 << 20, 20

// Pool is the memory that a process's solves may use together.
type Pool struct {
	limit int64
	mu    sync.Mutex
	used  int64
}

// NewPool returns one of some bytes.
func NewPool(limit int64) *Pool { return &Pool{limit: limit} }

// account is one solve's part of a pool, whose lock guards it.
type account struct {
	pool       *Pool
	base, held int64
}

type accountKey struct{}

// Open returns the context for a solve whose request has a size, and the function that frees its memory.
// Its errors are those of [Reserve].
func (p *Pool) Open(ctx context.Context, requestBytes int) (context.Context, func(), error) {
	a := &account{pool: p, base: leastBytes + perRequestByte*int64(requestBytes)}
	ctx = context.WithValue(ctx, accountKey{}, a)
	return ctx, func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.used, a.held = p.used-a.held, 0
	}, Reserve(ctx, 0)
}

// Reserve says that a solve is about to need some bytes beyond what its request's size suggests. It keeps the
// most that it has asked for until it ends. The error is [fault.Busy] if other solves are in the way. Outside
// a server it does nothing.
func Reserve(ctx context.Context, bytes float64) error {
	a, _ := ctx.Value(accountKey{}).(*account)
	if a == nil {
		return nil
	}
	p, need := a.pool, a.base+int64(min(bytes, 1<<60))
	p.mu.Lock()
	defer p.mu.Unlock()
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
