package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"time"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/progress"
)

const (
	// maxChildren bounds those of one loop. Each costs a few transactions.
	maxChildren = 64
	// childPoll is how often a parent with nothing left to take looks for the last results.
	childPoll = 20 * time.Millisecond
)

// step is one of a job's loops, cut into children.
type step struct {
	parallel.Work
	name string
}

// numbered names the loops of one run of a method, in their order. Another build's have other names.
func numbered(spread func(context.Context, step) error) parallel.Spreader {
	count := 0
	return func(ctx context.Context, w parallel.Work) error {
		count++
		return spread(ctx, step{w, fmt.Sprintf("%s: %d %s", build(), count, w.Phase)})
	}
}

func (s step) children() int { return min(s.Pieces, maxChildren) }

// first returns a child's first piece.
func (s step) first(child int) int { return child * s.Pieces / s.children() }

// run returns a child's result as it is stored.
func (s step) run(ctx context.Context, child int) ([]byte, error) {
	result, err := s.Run(ctx, s.first(child), s.first(child+1))
	if err != nil {
		return nil, err
	}
	encoded, err := encode(result)
	if len(encoded) > store.MaxBytes {
		err = fault.TooLarge("the result of a child job", len(encoded), store.MaxBytes, "bytes", "ask for less at a time")
	}
	return encoded, err
}

// spread queues a step's children, and runs those that no worker has taken. So a job never waits behind
// another's children. It also runs any that failed elsewhere, which gives it their errors as a direct call
// would have them.
func (t *task) spread(ctx context.Context, s step) error {
	l, _ := t.loop(loopKey{t.Job.ID, s.name}, true)
	l.offer(s)
	defer l.close()
	if err := t.insist(ctx, func() error { return t.store.FanOut(ctx, t.Ticket, s.name, s.children()) }); err != nil {
		return err
	}
	// After a failure, only a lower child can change the outcome.
	var failure error
	for needed := s.children(); ; {
		child, err := t.nextChild(ctx, s, needed)
		if err != nil {
			return err
		}
		if child < 0 {
			break
		}
		result, err := l.runOwn(ctx, child)
		if err != nil && (ctx.Err() != nil || fault.IsBusy(err)) {
			return err
		} else if err != nil {
			failure, needed = err, child
		} else if err := t.finishChild(ctx, s.name, child, result); err != nil {
			return err
		}
	}
	if failure != nil {
		return failure
	}
	return t.gather(ctx, s)
}

// runOwn runs a child in its parent. While the loop's other children may be what holds the memory, it waits
// for them, since giving the job back would throw their work away.
func (l *loop) runOwn(ctx context.Context, child int) ([]byte, error) {
	for {
		shared := l.inUse()
		result, err := l.step.run(ctx, child)
		if !fault.IsBusy(err) || !shared && !l.inUse() || !pause(ctx, 10*childPoll) {
			return result, err
		}
	}
}

// nextChild waits until it can take one of the first children for the parent, or returns -1 when those are finished.
func (t *task) nextChild(ctx context.Context, s step, needed int) (next int, err error) {
	for waiting, wait := true, childPoll; waiting && err == nil; wait = min(wait*5/4, 10*childPoll) {
		err = t.insist(ctx, func() error {
			stage, err := t.store.Stage(ctx, t.Job.ID, s.name)
			done := 0
			for child := range stage.Finished {
				done += s.first(child+1) - s.first(child)
			}
			progress.Report(ctx, s.Phase, done, s.Pieces)
			next, waiting = -1, false
			for child := 0; child < needed && err == nil; child++ {
				mine := !stage.Finished[child] && stage.Tickets[child] == 0
				if !mine && !stage.Finished[child] && !stage.Taken[child] {
					mine, err = t.store.Withdraw(ctx, t.Ticket, stage.Tickets[child])
				}
				if waiting = waiting || !stage.Finished[child]; mine && err == nil {
					next, waiting = child, false
					break
				}
			}
			return err
		})
		if waiting && err == nil && !pause(ctx, wait) {
			err = ctx.Err()
		}
	}
	return next, err
}

func (t *task) finishChild(ctx context.Context, step string, child int, result []byte) error {
	err := t.insist(ctx, func() error { return t.store.FinishChild(ctx, t.Ticket, step, child, result) })
	if err == nil {
		slog.InfoContext(ctx, "child finished", "job", jobPrefix+t.Job.ID, "step", step, "child", child)
	}
	return err
}

// gather passes a finished step's results to its loop.
func (t *task) gather(ctx context.Context, s step) (err error) {
	for child := 0; err == nil && child < s.children(); child++ {
		var result []byte
		err = t.insist(ctx, func() (err error) {
			result, err = t.store.ChildResult(ctx, t.Job.ID, s.name, child)
			return err
		})
		if err == nil {
			err = s.Accept(func(into any) error { return decode(result, into) })
		}
	}
	return err
}
