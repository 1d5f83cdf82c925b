package store

import (
	"context"
	"database/sql"
	"strings"
	"time"

	"github.com/riverqueue/river"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// FetchCooldown is short, since River would otherwise leave a job that closely follows another until it next polls.
const FetchCooldown = 2 * time.Millisecond

// Args are the arguments of every River job. They are empty, since the job's ticket says what the work is.
type Args struct{}

// Kind implements [river.JobArgs].
func (Args) Kind() string { return "mergerlab" }

// Queue returns River's queue for the jobs of a method's service, or for their children.
func Queue(method string, children bool) string {
	family, _, _ := strings.Cut(method, ".")
	if children {
		return family + "_children"
	}
	return family
}

// Ticket is the right to work on a job, or with a Step on one of its children.
type Ticket struct {
	ID    int64
	Job   Job
	Step  string
	Child int
}

// IsChild reports whether the ticket is for one of a job's children, and not for the job itself.
func (t Ticket) IsChild() bool { return t.Step != "" }

// ErrRevoked means that a ticket's job has ended, or its work has gone to another worker.
var ErrRevoked = status.Error(codes.Aborted, "the work was cancelled or taken over")

// queueJob issues the ticket of a whole job, which is stored as child 0 of no step.
func (s *Store) queueJob(q *session, j Job) { s.issue(q, j, "", []int{0}) }

// issue adds a River job and a ticket for each of some children of a step. The session must be in a transaction.
func (s *Store) issue(q *session, j Job, step string, children []int) {
	if q.err != nil || len(children) == 0 {
		return
	}
	queue := Queue(j.Method, step != "")
	jobs := make([]river.InsertManyParams, len(children))
	for k := range jobs {
		jobs[k] = river.InsertManyParams{
			Args:       Args{},
			InsertOpts: &river.InsertOpts{Queue: queue, MaxAttempts: 1},
		}
	}
	inserted, err := s.queue.InsertManyTx(q.ctx, q.on.(*sql.Tx), jobs)
	if err != nil {
		q.fail(err)
		return
	}
	for k, row := range inserted {
		q.exec("INSERT INTO mergerlab_tickets (id, job, step, child) VALUES ($1, $2, $3, $4)",
			row.Job.ID, j.ID, step, children[k])
	}
}

// revoke deletes a ticket and its River job. It goes past River's own calls, which leave a running job as it is.
func (q *session) revoke(ticket int64) {
	q.exec("DELETE FROM river_job WHERE id = $1", ticket)
	q.exec("DELETE FROM mergerlab_tickets WHERE id = $1", ticket)
}

// Ticket returns the ticket of a River job.
func (s *Store) Ticket(ctx context.Context, id int64) (Ticket, error) {
	t := Ticket{ID: id}
	err := s.read(ctx, func(q *session) {
		var job string
		found := q.one([]any{&job, &t.Step, &t.Child}, "SELECT job, step, child FROM mergerlab_tickets WHERE id = $1", id)
		if !found {
			q.fail(ErrRevoked)
			return
		}
		found = q.one(t.Job.fields(), selectJobs+"WHERE id = $1", job)
		if !found {
			q.fail(ErrRevoked)
		}
	})
	return t, err
}

// holding writes for a ticket that still exists, with its job locked. The write counts as a beat.
func (s *Store) holding(ctx context.Context, t Ticket, work func(*session)) error {
	return s.write(ctx, func(q *session) {
		q.lock(t.Job.ID)
		q.beat(t)
		work(q)
	})
}

// Start marks a job as running. From now on, losing its worker counts as a crash.
func (s *Store) Start(ctx context.Context, t Ticket) error {
	return s.holding(ctx, t, func(q *session) {
		wasWaiting := q.exec("UPDATE mergerlab_tickets SET started = 1 WHERE id = $1 AND started = 0", t.ID)
		if wasWaiting {
			// The job keeps the time of its first start.
			q.exec(`UPDATE mergerlab_jobs
				SET state = 'running', phase = '', attempts = attempts + 1, started = COALESCE(NULLIF(started, 0), $2)
				WHERE id = $1`, t.Job.ID, Now())
		}
	})
}

// Postpone undoes [Store.Start] for a job that has to wait.
func (s *Store) Postpone(ctx context.Context, t Ticket, why string) error {
	return s.holding(ctx, t, func(q *session) {
		hadStarted := q.exec("UPDATE mergerlab_tickets SET started = 0 WHERE id = $1 AND started = 1", t.ID)
		if hadStarted {
			q.exec("UPDATE mergerlab_jobs SET attempts = attempts - 1 WHERE id = $1", t.Job.ID)
		}
		q.markQueued(t.Job.ID, why)
	})
}

// markQueued shows a job as queued, with the reason in place of its phase.
func (q *session) markQueued(id, why string) {
	q.exec("UPDATE mergerlab_jobs SET state = 'queued', phase = $2, phase_done = 0, phase_total = 0 WHERE id = $1", id, why)
}

// Report records the progress of a ticket's job.
func (s *Store) Report(ctx context.Context, t Ticket, p Progress) error {
	return s.holding(ctx, t, func(q *session) {
		q.exec(`UPDATE mergerlab_jobs SET phase = $2, phase_done = $3, phase_total = $4
			WHERE id = $1 AND state = 'running'`,
			t.Job.ID, p.Phase, p.Done, p.Total)
	})
}

// Finish ends a ticket's job.
func (s *Store) Finish(ctx context.Context, t Ticket, o Outcome) error {
	return s.holding(ctx, t, func(q *session) { q.end(t.Job.ID, o) })
}

// Release gives a ticket up. A job is queued again, and a child is left to its parent.
func (s *Store) Release(ctx context.Context, t Ticket) error {
	return s.holding(ctx, t, func(q *session) { s.release(q, t, "") })
}

func (s *Store) release(q *session, t Ticket, why string) {
	q.revoke(t.ID)
	if t.IsChild() {
		return
	}
	q.markQueued(t.Job.ID, why)
	s.queueJob(q, t.Job)
}
