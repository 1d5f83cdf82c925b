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

const (
	// beatEvery is how often a worker renews its lease, and so how soon it learns that its job was cancelled.
	beatEvery = 400 * time.Millisecond
	// rescueTime bounds the rescue of one ticket, since a frozen worker may still hold its job's lock.
	rescueTime = time.Second
)

// beat renews a task's lease until its context ends, and stops the task when its ticket is gone.
func (t *task) beat(ctx context.Context) {
	for pause(ctx, beatEvery) {
		// A connection that has gone silent must not hold up the next beat for long.
		attempt, cancel := context.WithTimeout(ctx, max(t.Lease/4, time.Second))
		err := t.store.Beat(attempt, t.Ticket)
		cancel()
		if errors.Is(err, store.ErrRevoked) {
			t.cancel(err)
		}
	}
}

// report stores a job's progress whenever it has changed, until the context ends.
func (t *task) report(ctx context.Context) {
	var stored store.Progress
	for pause(ctx, beatEvery) {
		now := t.progress()
		if now == stored {
			continue
		}
		if err := t.store.Report(ctx, t.Ticket, now); err == nil {
			stored = now
		}
	}
}

// leases watches other workers' beats. It times them by its own clock, so machines need not agree on the time,
// and a store that was down or a laptop that slept expires nothing.
type leases struct {
	*Engine
	// seen holds the leases of the last round, by ticket.
	seen map[int64]sighting
}

// sighting is a lease's count of beats, and the time since which the count has stood still.
type sighting struct {
	beat  int64
	since time.Time
}

// rescue queues again the work whose lease has had no beat for some time. With a silence of 0 it rescues all work that
// this process is not running, which suits a store that no other process can have open.
func (l *leases) rescue(ctx context.Context, silence time.Duration) {
	beats, err := l.store.Leases(ctx)
	before := l.seen
	l.seen = map[int64]sighting{}
	if err != nil {
		return // Every lease starts afresh when the store is back.
	}
	for id, beat := range beats {
		last, known := before[id]
		if !known || last.beat != beat {
			last = sighting{beat: beat, since: time.Now()}
		}
		if l.running(id) {
			continue
		}
		// Time in which a beat could not have been written does not count. So once a lease is a quarter of the way to
		// expiring, each round tries a write of its own.
		isLate := silence > 0 && time.Since(last.since) > silence/4
		if isLate {
			if err := l.store.Probe(ctx, id); store.Transient(err) {
				last.since = time.Now()
			}
		}
		l.seen[id] = last
		if time.Since(last.since) >= silence {
			l.rescueTicket(ctx, id, beat)
		}
	}
}

// rescueTicket takes a ticket from a dead worker. If that fails and the lease stays silent, the next round tries again.
func (l *leases) rescueTicket(ctx context.Context, id, beat int64) {
	ctx, cancel := context.WithTimeout(ctx, rescueTime)
	defer cancel()
	t, err := l.store.Ticket(ctx, id)
	if err != nil {
		return
	}
	givenUp := outcomeOf(status.Errorf(codes.Aborted,
		"its worker died %d times while running it, so it was given up; it may need more memory than the machine has",
		l.MaxCrashes))
	if err := l.store.Rescue(ctx, t, beat, int32(l.MaxCrashes), givenUp); err != nil {
		return
	}
	slog.Warn("rescued the work of a dead worker", "job", jobPrefix+t.Job.ID)
}

// running reports whether this process is working on a ticket.
func (e *Engine) running(ticket int64) bool {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.tasks[ticket] != nil
}
