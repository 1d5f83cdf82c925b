package jobs

import (
	"context"
	"errors"
	"log/slog"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/jobs/store"
)

// beatEvery is also how soon a worker learns that its job was cancelled.
const beatEvery = 400 * time.Millisecond

// beat renews a task's lease until its context ends, and stops the task when its ticket is gone.
func (t *task) beat(ctx context.Context) {
	for pause(ctx, beatEvery) {
		// A connection that has gone silent must not hold up the next beat for long.
		attempt, cancel := context.WithTimeout(ctx, max(t.Lease/4, time.Second))
		err := t.store.Beat(attempt, t.Ticket)
		if cancel(); errors.Is(err, store.ErrRevoked) {
			t.cancel(err)
		}
	}
}

// report stores a job's progress whenever it has changed, until the context ends.
func (t *task) report(ctx context.Context) {
	for stored := (store.Progress{}); pause(ctx, beatEvery); {
		if now := t.progress(); now != stored && t.store.Report(ctx, t.Ticket, now) == nil {
			stored = now
		}
	}
}

// leases watches other workers' beats. It times them by its own clock, so machines need not agree on the time,
// and a store that was down or a laptop that slept expires nothing.
type leases struct {
	*Engine
	seen map[int64]sighting
}

type sighting struct {
	beat  int64
	since time.Time
}

// rescue queues again the work whose lease has had no beat for some time.
func (l *leases) rescue(ctx context.Context, silence time.Duration) {
	beats, err := l.store.Leases(ctx)
	before := l.seen
	if l.seen = map[int64]sighting{}; err != nil {
		return
	}
	for id, beat := range beats {
		last, known := before[id]
		if !known || last.beat != beat {
			last = sighting{beat, time.Now()}
		}
		if l.running(id) {
			continue
		}
		// Time in which a beat could not have been written does not count.
		if time.Since(last.since) > silence/4 && silence > 0 && store.Transient(l.store.Probe(ctx, id)) {
			last.since = time.Now()
		}
		if l.seen[id] = last; time.Since(last.since) < silence {
			continue
		}
		// A frozen worker may still hold its job's lock.
		ctx, cancel := context.WithTimeout(ctx, time.Second)
		t, err := l.store.Ticket(ctx, id)
		if err == nil {
			err = l.store.Rescue(ctx, t, beat, int32(l.MaxCrashes), outcomeOf(status.Errorf(codes.Aborted,
				"its worker died %d times while running it, so it was given up; it may need more memory than the machine has", l.MaxCrashes)))
		}
		if cancel(); err == nil {
			slog.Warn("rescued the work of a dead worker", "job", jobPrefix+t.Job.ID)
		}
	}
}

func (e *Engine) running(ticket int64) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.tasks[ticket] != nil
}
