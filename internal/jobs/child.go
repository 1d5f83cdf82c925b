package jobs

import (
	"context"
	"errors"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

var errNotReached = errors.New("this process cannot run the child")

// runChild returns nil once the child's result is stored. After any other error than [fault.Busy], the child is
// left to its parent.
func (t *task) runChild(ctx context.Context) error {
	if !isOwnStep(t.Step) {
		return errNotReached
	}
	result, err := t.computeChild(ctx)
	if err != nil {
		return err
	}
	return t.finishChild(ctx, t.Step, t.Child, result)
}

// computeChild runs a child's pieces, in a run of the method that stands at the child's step.
func (t *task) computeChild(ctx context.Context) (result []byte, err error) {
	l, isNew := t.joinLoop(loopKey{job: t.Job.ID, step: t.Step})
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

	// The child stops if the run moves on.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	detach := context.AfterFunc(l.closed, cancel)
	defer detach()

	ctx, free, err := t.Memory.Open(ctx, 0)
	if err != nil {
		return nil, err
	}
	defer free()

	// The pieces run outside the call of the method, so the server's own recovery does not cover them.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("the child panicked: %v", cause)
		}
	}()
	return l.step.run(ctx, t.Child)
}

// replay runs the method up to the loop's step, with the stored results of earlier steps, and stands there.
func (t *task) replay(ctx context.Context, l *loop) {
	// Other children share the replay, so it ends with the loop and not with the child that started it.
	ctx, cancel := context.WithCancel(context.WithoutCancel(ctx))
	defer cancel()
	detach := context.AfterFunc(l.closed, cancel)
	defer detach()

	reached := false
	gatherOrStand := func(ctx context.Context, s step) error {
		if s.name != l.key.step {
			return t.gather(ctx, s)
		}
		reached = true
		l.offer(s)
		<-ctx.Done()
		l.close()
		return ctx.Err()
	}
	_, err := t.call(parallel.WithSpreader(ctx, numbered(gatherOrStand)))
	if reached {
		return
	}
	if fault.IsBusy(err) {
		l.fail(err)
	} else {
		l.fail(errNotReached)
	}
	l.close()
}
