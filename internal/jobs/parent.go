package jobs

import (
	"context"
	"log/slog"
	"time"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// A parent with nothing left to take looks for the last results after firstChildPoll, and ever less often up to
// lastChildPoll.
const (
	firstChildPoll = 20 * time.Millisecond
	lastChildPoll  = 200 * time.Millisecond
)

// These stand in place of a child's number when the parent has no child to run.
const (
	allFinished = -1
	allTaken    = -2
)

// spread queues a step's children, and runs those that no worker has taken. So a job never waits behind
// another job's children. The parent also runs any child that failed elsewhere, which gives it the child's error as a
// direct call would have it.
func (t *task) spread(ctx context.Context, s step) error {
	l := t.openLoop(loopKey{job: t.Job.ID, step: s.name})
	l.offer(s)
	defer l.close()
	fanOut := func() error { return t.store.FanOut(ctx, t.Ticket, s.name, s.children()) }
	if err := t.insist(ctx, fanOut); err != nil {
		return err
	}

	// The children numbered below needed must finish.
	var failure error
	needed := s.children()
	for {
		child, err := t.nextChild(ctx, s, needed)
		if err != nil {
			return err
		}
		if child == allFinished {
			break
		}
		result, err := l.runOwn(ctx, child)
		if err != nil {
			if ctx.Err() != nil || fault.IsBusy(err) {
				return err
			}
			// After a failure, only a lower child can change the outcome.
			failure = err
			needed = child
			continue
		}
		if err := t.finishChild(ctx, s.name, child, result); err != nil {
			return err
		}
	}
	if failure != nil {
		return failure
	}
	return t.gather(ctx, s)
}

// runOwn runs a child in its parent. While the loop's other children may be what holds the memory, the parent waits
// for them, since giving the job back would throw their work away.
func (l *loop) runOwn(ctx context.Context, child int) ([]byte, error) {
	for {
		wasInUse := l.inUse()
		result, err := l.step.run(ctx, child)
		if !fault.IsBusy(err) {
			return result, err
		}
		if !wasInUse && !l.inUse() {
			return nil, err
		}
		if !pause(ctx, lastChildPoll) {
			return nil, err
		}
	}
}

// nextChild waits until it can take one of the first needed children for the parent. It returns allFinished when all
// of those are finished.
func (t *task) nextChild(ctx context.Context, s step, needed int) (int, error) {
	wait := firstChildPoll
	for {
		var child int
		err := t.insist(ctx, func() (err error) {
			child, err = t.takeChild(ctx, s, needed)
			return err
		})
		if err != nil {
			return 0, err
		}
		if child != allTaken {
			return child, nil
		}
		if !pause(ctx, wait) {
			return 0, ctx.Err()
		}
		wait = longer(wait, lastChildPoll)
	}
}

// takeChild looks once at the first needed children, and reports the step's progress. It returns the lowest child that
// the parent can have, or else allTaken or allFinished.
func (t *task) takeChild(ctx context.Context, s step, needed int) (int, error) {
	stage, err := t.store.Stage(ctx, t.Job.ID, s.name)
	progress.Report(ctx, s.Phase, s.finishedPieces(stage), s.Pieces)
	if err != nil {
		return 0, err
	}
	ifNoneIsFree := allFinished
	for child := range needed {
		if stage.Finished[child] {
			continue
		}
		ticket := stage.Tickets[child]
		if ticket == 0 {
			return child, nil // The child has been left to its parent.
		}
		ifNoneIsFree = allTaken
		if stage.Taken[child] {
			continue
		}
		withdrawn, err := t.store.Withdraw(ctx, t.Ticket, ticket)
		if err != nil {
			return 0, err
		}
		if withdrawn {
			return child, nil
		}
	}
	return ifNoneIsFree, nil
}

// finishChild stores a child's result, for the task of the child or of its parent.
func (t *task) finishChild(ctx context.Context, step string, child int, result []byte) error {
	finish := func() error { return t.store.FinishChild(ctx, t.Ticket, step, child, result) }
	if err := t.insist(ctx, finish); err != nil {
		return err
	}
	slog.InfoContext(ctx, "child finished", "job", jobPrefix+t.Job.ID, "step", step, "child", child)
	return nil
}

// gather passes a finished step's results to the method's loop, in the order of the children.
func (t *task) gather(ctx context.Context, s step) error {
	for child := range s.children() {
		var result []byte
		err := t.insist(ctx, func() (err error) {
			result, err = t.store.ChildResult(ctx, t.Job.ID, s.name, child)
			return err
		})
		if err != nil {
			return err
		}
		decodeResult := func(into any) error { return decode(result, into) }
		if err := s.Accept(decodeResult); err != nil {
			return err
		}
	}
	return nil
}
