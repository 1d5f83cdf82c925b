package store

import (
	"context"
	"time"
)

// longestWaitSeconds bounds the wait of a job that has crashed.
const longestWaitSeconds = 30

// beat adds one to a ticket's count of beats, or fails the session if the ticket is gone.
func (q *session) beat(t Ticket) {
	exists := q.exec("UPDATE mergerlab_tickets SET beat = beat + 1 WHERE id = $1", t.ID)
	if !exists {
		q.fail(ErrRevoked)
	}
}

// Beat renews a ticket's lease. It does not wait for the lock of the ticket's job.
func (s *Store) Beat(ctx context.Context, t Ticket) error {
	return s.writeTo(ctx, s.beats, func(q *session) { q.beat(t) })
}

// Probe finds out whether a beat could be written. It writes a ticket as a beat would, but leaves the ticket as it is.
func (s *Store) Probe(ctx context.Context, ticket int64) error {
	return s.write(ctx, func(q *session) {
		q.exec("UPDATE mergerlab_tickets SET beat = beat WHERE id = $1", ticket)
	})
}

// Leases returns the count of beats of each ticket that River does not have waiting, by the ticket's id.
func (s *Store) Leases(ctx context.Context) (map[int64]int64, error) {
	beats := map[int64]int64{}
	err := s.read(ctx, func(q *session) {
		var id, beat int64
		note := func() { beats[id] = beat }
		q.each([]any{&id, &beat}, note, `SELECT id, beat FROM mergerlab_tickets t
			WHERE NOT EXISTS (SELECT 1 FROM river_job r WHERE r.id = t.id AND r.state = 'available')`)
	})
	return beats, err
}

// Rescue releases a ticket whose worker is gone, unless its count of beats has moved on from beat. A job that had
// started is given up with an outcome at its limit of crashes, and otherwise waits longer after each crash.
func (s *Store) Rescue(ctx context.Context, t Ticket, beat int64, limit int32, givenUp Outcome) error {
	return s.holding(ctx, t, func(q *session) {
		// Opening this transaction through holding has itself added one beat.
		var started int
		silent := q.one([]any{&started}, "SELECT started FROM mergerlab_tickets WHERE id = $1 AND beat = $2", t.ID, beat+1)
		if !silent {
			q.fail(ErrRevoked)
		}

		crashes := q.job(t.Job.Owner, t.Job.ID).Crashes
		switch {
		case t.IsChild() && beat > 0:
			// A child is never marked as started, so only a beat shows that a worker was running it.
			q.loseChild(t)
			s.release(q, t, "")
		case started == 0:
			// The work had not begun, so it cannot be what killed the worker.
			s.release(q, t, "")
		case crashes+1 >= limit:
			q.end(t.Job.ID, givenUp)
		default:
			wait := time.Duration(min(crashes*crashes, longestWaitSeconds)) * time.Second
			q.exec("UPDATE mergerlab_jobs SET crashes = crashes + 1, not_before = $2 WHERE id = $1", t.Job.ID, Now().Add(wait))
			s.release(q, t, "waiting to start again, since its worker died")
		}
	})
}
