package jobs

import (
	"context"
	"sync"
	"time"
)

// linger is how long a replay waits for another child before it frees its memory.
const linger = 500 * time.Millisecond

type loopKey struct{ job, step string }

// loop is a run of a job's method that stands at one of its steps, so that children in this process can run
// their pieces. It is the parent's own run, or else a replay that all those children share.
type loop struct {
	engine *Engine
	key    loopKey
	replay bool

	// ready is closed once the loop has its step, or else an error.
	ready chan struct{}
	step  step
	err   error

	// closed ends when the run moves on, or is no longer wanted.
	closed context.Context
	cancel context.CancelFunc

	// users counts the children that have joined and not left, and used is when a child last left. The engine's
	// lock guards both.
	users int
	used  time.Time
	// leaving lets [loop.close] wait for the users.
	leaving sync.WaitGroup
}

// openLoop returns a new loop for a parent. Later children join it, and not any replay that stood at the same step.
func (e *Engine) openLoop(key loopKey) *loop {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.addLoop(key)
}

// joinLoop returns the loop for a child, which must leave it afterwards. If the loop is new, the child must start its
// replay.
func (e *Engine) joinLoop(key loopKey) (l *loop, isNew bool) {
	e.mu.Lock()
	defer e.mu.Unlock()
	l = e.loops[key]
	isNew = l == nil
	if isNew {
		l = e.addLoop(key)
		l.replay = true
	}
	l.users++
	l.leaving.Add(1)
	return l, isNew
}

// addLoop needs the engine's lock.
func (e *Engine) addLoop(key loopKey) *loop {
	l := &loop{engine: e, key: key, ready: make(chan struct{})}
	l.closed, l.cancel = context.WithCancel(context.Background())
	e.loops[key] = l
	return l
}

// offer lets the loop's children run their pieces of a step.
func (l *loop) offer(s step) {
	l.step = s
	close(l.ready)
}

// fail tells the loop's children that the run did not reach their step.
func (l *loop) fail(err error) {
	l.err = err
	close(l.ready)
}

// withdraw stops the loop's children, and lets no more join. It needs the engine's lock.
func (l *loop) withdraw() {
	l.cancel()
	if l.engine.loops[l.key] == l {
		delete(l.engine.loops, l.key)
	}
}

// close stops the children that use the loop, and waits for them.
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

// leave undoes [Engine.joinLoop].
func (l *loop) leave() {
	l.engine.mu.Lock()
	defer l.engine.mu.Unlock()
	l.users--
	l.used = time.Now()
	l.leaving.Done()
	time.AfterFunc(linger, l.withdrawIfIdle)
}

// withdrawIfIdle ends a replay that no child has used for a while.
func (l *loop) withdrawIfIdle() {
	l.engine.mu.Lock()
	defer l.engine.mu.Unlock()
	if l.replay && l.users == 0 && time.Since(l.used) >= linger {
		l.withdraw()
	}
}
