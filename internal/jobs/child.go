package jobs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// linger is how long a replay waits for another child before it frees its memory.
const linger = 500 * time.Millisecond

var errNotReached = errors.New("this process cannot run the child")

type loopKey struct{ job, step string }

// loop is a run of a job's method that stands at one of its steps, so that children in this process can run
// their pieces. It is the parent's own run, or else a replay that all those children share.
type loop struct {
	engine *Engine
	key    loopKey
	// ready is closed once it has the step, or an error.
	ready chan struct{}
	step  step
	err   error
	// closed ends when the run moves on, or is no longer wanted.
	closed context.Context
	cancel context.CancelFunc
	// The engine's lock guards users and used.
	users   int
	used    time.Time
	replay  bool
	leaving sync.WaitGroup
}

// loop returns a new one for a parent. A child joins one if it can, and must leave it.
func (e *Engine) loop(key loopKey, parent bool) (l *loop, isNew bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	l = e.loops[key]
	if isNew = parent || l == nil; isNew {
		l = &loop{engine: e, key: key, ready: make(chan struct{}), replay: !parent}
		l.closed, l.cancel = context.WithCancel(context.Background())
		e.loops[key] = l
	}
	if !parent {
		l.users++
		l.leaving.Add(1)
	}
	return l, isNew
}

func (l *loop) offer(s step) {
	l.step = s
	close(l.ready)
}

// withdraw needs the engine's lock.
func (l *loop) withdraw() {
	if l.cancel(); l.engine.loops[l.key] == l {
		delete(l.engine.loops, l.key)
	}
}

// close stops the children that use it, and waits for them.
func (l *loop) close() {
	l.engine.mu.Lock()
	l.withdraw()
	l.engine.mu.Unlock()
	l.leaving.Wait()
}

func (l *loop) inUse() bool {
	l.engine.mu.Lock()
	defer l.engine.mu.Unlock()
	return l.users > 0
}

func (l *loop) leave() {
	l.engine.mu.Lock()
	defer l.engine.mu.Unlock()
	l.users, l.used = l.users-1, time.Now()
	l.leaving.Done()
	time.AfterFunc(linger, func() {
		l.engine.mu.Lock()
		defer l.engine.mu.Unlock()
		if l.replay && l.users == 0 && time.Since(l.used) >= linger {
			l.withdraw()
		}
	})
}

// replay runs the method up to the loop's step, with the stored results of earlier ones, and stands there.
func (t *task) replay(ctx context.Context, l *loop) {
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	defer context.AfterFunc(l.closed, cancel)()
	reached := false
	_, err := t.call(parallel.WithSpreader(ctx, numbered(func(ctx context.Context, s step) error {
		if s.name != l.key.step {
			return t.gather(ctx, s)
		}
		reached = true
		l.offer(s)
		<-ctx.Done()
		l.close()
		return ctx.Err()
	})))
	if !reached {
		if l.err = errNotReached; fault.IsBusy(err) {
			l.err = err
		}
		close(l.ready)
		l.close()
	}
}

// runChild returns nil once the child's result is stored. After any other error than [fault.Busy], the child is
// left to its parent.
func (t *task) runChild(ctx context.Context) error {
	if !strings.HasPrefix(t.Step, build()+": ") {
		return errNotReached
	}
	result, err := t.computeChild(ctx)
	if err != nil {
		return err
	}
	return t.finishChild(ctx, t.Step, t.Child, result)
}

func (t *task) computeChild(ctx context.Context) (result []byte, err error) {
	l, isNew := t.loop(loopKey{t.Job.ID, t.Step}, false)
	defer l.leave()
	if isNew {
		go t.replay(ctx, l)
	}
	select {
	case <-l.ready:
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if l.err != nil {
		return nil, l.err
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(l.closed, cancel)()
	ctx, free, err := t.Memory.Open(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer free()
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the child panicked: %v", cause)
		}
	}()
	return l.step.run(ctx, t.Child)
}
