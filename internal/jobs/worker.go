package jobs

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/internal/text"
)

const (
	// handBackTime bounds giving a ticket back at shutdown.
	handBackTime = 5 * time.Second
	// snoozeTime is below the five seconds from which River would need a leader to wake a job.
	snoozeTime = 2 * time.Second
	// suspectAfter is the number of crashes from which a job keeps apart from other jobs that have had as many. The job
	// that causes the crashes then takes no other job down with it.
	suspectAfter = 2
	// A call that the store failed is repeated after firstRetry, and at twice the last wait up to lastRetry.
	firstRetry = 100 * time.Millisecond
	lastRetry  = 2 * time.Second
)

// task is a ticket that this process is working on.
type task struct {
	*Engine
	store.Ticket
	cancel context.CancelCauseFunc
	// reported is the solver's progress.
	reported atomic.Pointer[store.Progress]
	// stalled, unless nil, describes the store's failure that the task is waiting out.
	stalled atomic.Pointer[store.Progress]
}

// progress returns what the task is doing, in words that are safe to store and to print.
func (t *task) progress() store.Progress {
	p := t.stalled.Load()
	if p == nil {
		p = t.reported.Load()
	}
	phase := text.Printable(strings.ToValidUTF8(p.Phase, ""))
	return store.Progress{Phase: phase, Done: p.Done, Total: p.Total}
}

// waitingSince words the phase of a job that an error holds up.
func waitingSince(cause error) string { return "waiting, since " + status.Convert(cause).Message() }

// insist repeats a call for as long as the store fails, so that no work is lost to an outage.
func (t *task) insist(ctx context.Context, call func() error) error {
	defer t.stalled.Store(nil)
	wait := firstRetry
	for {
		err := call()
		if !store.Transient(err) {
			return err
		}
		t.stalled.Store(&store.Progress{Phase: waitingSince(err)})
		if !pause(ctx, wait) {
			return ctx.Err()
		}
		wait = min(2*wait, lastRetry)
	}
}

// work does one of River's jobs. Unless work snoozes that job, the job is deleted with its ticket.
func (e *Engine) work(serving context.Context, ticket int64) error {
	ctx, cancel := context.WithCancelCause(serving)
	defer cancel(nil)
	t := &task{Engine: e, cancel: cancel}
	t.reported.Store(new(store.Progress))
	err := t.insist(ctx, func() (err error) {
		t.Ticket, err = e.store.Ticket(ctx, ticket)
		return err
	})
	if errors.Is(err, store.ErrRevoked) {
		return nil
	}
	if err != nil {
		return river.JobSnooze(0) // This process is stopping, and another may take the work at once.
	}

	// A job that has crashed may have to wait, for its time or for another suspect to finish.
	if t.Job.NotBefore > store.Now() {
		return river.JobSnooze(snoozeTime / 2)
	}
	if entered := t.enter(); !entered {
		return river.JobSnooze(snoozeTime / 2)
	}
	defer t.leave()
	go t.beat(ctx)

	// The work goes on in the trace of the call that submitted the job.
	traced := propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{"traceparent": t.Job.Trace})
	err = t.run(traced)
	if err == nil || errors.Is(context.Cause(traced), store.ErrRevoked) {
		return nil
	}
	return t.handBack(context.WithoutCancel(traced), err)
}

// run does the ticket's job or child, in a span of its own.
func (t *task) run(ctx context.Context) error {
	name := "job"
	if t.IsChild() {
		name = "child job"
	}
	return telemetry.Phase(ctx, name, func(ctx context.Context) error {
		trace.SpanFromContext(ctx).SetAttributes(
			attribute.String("mergerlab.job", jobPrefix+t.Job.ID),
			attribute.String("mergerlab.method", t.Job.Method))
		if t.IsChild() {
			return t.runChild(ctx)
		}
		return t.runJob(ctx)
	})
}

// handBack returns unfinished work to the queue. Work that found the server busy keeps its ticket, and is tried later.
func (t *task) handBack(ctx context.Context, cause error) error {
	ctx, cancel := context.WithTimeout(ctx, handBackTime)
	defer cancel()
	if !fault.IsBusy(cause) {
		release := func() error { return t.store.Release(ctx, t.Ticket) }
		_ = t.insist(ctx, release) // If this fails, the work is rescued when its lease ends.
		return nil
	}
	if !t.IsChild() {
		_ = t.store.Postpone(ctx, t.Ticket, waitingSince(cause)) // The job waits whether or not it says so.
	}
	return river.JobSnooze(snoozeTime)
}

// enter adds the task to those that are running, and reports whether it could. It cannot if the task's job and another
// running job are both suspects.
func (t *task) enter() bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	for _, other := range t.tasks {
		if other.Job.ID != t.Job.ID && min(other.Job.Crashes, t.Job.Crashes) >= suspectAfter {
			return false
		}
	}
	t.tasks[t.ID] = t
	return true
}

func (t *task) leave() {
	t.mu.Lock()
	defer t.mu.Unlock()
	delete(t.tasks, t.ID)
}
