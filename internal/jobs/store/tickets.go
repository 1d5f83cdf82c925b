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

// Args are those of every River job. Its ticket says the rest.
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

// ErrRevoked means that a ticket's job has ended, or its work has gone to another worker.
var ErrRevoked = status.Error(codes.Aborted, "the work was cancelled or taken over")

// issue queues some children of a step, or with no step the job itself as child 0.
func (s *Store) issue(q *session, j Job, step string, children ...int) {
	if q.err != nil || len(children) == 0 {
		return
	}
	jobs := make([]river.InsertManyParams, len(children))
	for k := range jobs {
		jobs[k] = river.InsertManyParams{Args: Args{}, InsertOpts: &river.InsertOpts{Queue: Queue(j.Method, step != ""), MaxAttempts: 1}}
	}
	inserted, err := s.queue.InsertManyTx(q.ctx, q.on.(*sql.Tx), jobs)
	q.err = err
	for k, row := range inserted {
		q.exec("INSERT INTO mergerlab_tickets (id, job, step, child) VALUES ($1, $2, $3, $4)", row.Job.ID, j.ID, step, children[k])
	}
}

// revoke goes past River's own calls, which leave a running job as it is.
func (q *session) revoke(ticket int64) {
	q.exec("DELETE FROM river_job WHERE id = $1", ticket)
	q.exec("DELETE FROM mergerlab_tickets WHERE id = $1", ticket)
}

// Ticket returns that of a River job.
func (s *Store) Ticket(ctx context.Context, id int64) (t Ticket, err error) {
	err = s.read(ctx, func(q *session) {
		var job string
		if t.ID = id; !q.one([]any{&job, &t.Step, &t.Child}, "SELECT job, step, child FROM mergerlab_tickets WHERE id = $1", id) ||
			!q.one(t.Job.fields(), jobColumns+"WHERE id = $1", job) {
			q.fail(ErrRevoked)
		}
	})
	return t, err
}

// holding writes for a ticket that still exists, with its job locked.
func (s *Store) holding(ctx context.Context, t Ticket, work func(*session)) error {
	return s.write(ctx, func(q *session) {
		q.lock(t.Job.ID)
		q.beat(t)
		work(q)
	})
}

func (q *session) beat(t Ticket) {
	if !q.exec("UPDATE mergerlab_tickets SET beat = beat + 1 WHERE id = $1", t.ID) {
		q.fail(ErrRevoked)
	}
}

// Start marks a job as running. From now on, losing its worker counts as a crash.
func (s *Store) Start(ctx context.Context, t Ticket) error {
	return s.holding(ctx, t, func(q *session) {
		if q.exec("UPDATE mergerlab_tickets SET started = 1 WHERE id = $1 AND started = 0", t.ID) {
			q.exec("UPDATE mergerlab_jobs SET state = 'running', phase = '', attempts = attempts + 1, started = COALESCE(NULLIF(started, 0), $2) WHERE id = $1", t.Job.ID, Now())
		}
	})
}

// Postpone undoes [Store.Start] for a job that has to wait.
func (s *Store) Postpone(ctx context.Context, t Ticket, why string) error {
	return s.holding(ctx, t, func(q *session) {
		if q.exec("UPDATE mergerlab_tickets SET started = 0 WHERE id = $1 AND started = 1", t.ID) {
			q.exec("UPDATE mergerlab_jobs SET attempts = attempts - 1 WHERE id = $1", t.Job.ID)
		}
		q.queued(t.Job.ID, why)
	})
}

func (q *session) queued(id, why string) {
	q.exec("UPDATE mergerlab_jobs SET state = 'queued', phase = $2, phase_done = 0, phase_total = 0 WHERE id = $1", id, why)
}

// Beat renews a ticket's lease. It does not wait for its job's lock.
func (s *Store) Beat(ctx context.Context, t Ticket) error {
	return s.writeTo(ctx, s.beats, func(q *session) { q.beat(t) })
}

// Probe writes a ticket as a beat would, but leaves it as it is.
func (s *Store) Probe(ctx context.Context, ticket int64) error {
	return s.write(ctx, func(q *session) { q.exec("UPDATE mergerlab_tickets SET beat = beat WHERE id = $1", ticket) })
}

// Report records the progress of a ticket's job.
func (s *Store) Report(ctx context.Context, t Ticket, p Progress) error {
	return s.holding(ctx, t, func(q *session) {
		q.exec("UPDATE mergerlab_jobs SET phase = $2, phase_done = $3, phase_total = $4 WHERE id = $1 AND state = 'running'", t.Job.ID, p.Phase, p.Done, p.Total)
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
	if q.revoke(t.ID); t.Step == "" {
		q.queued(t.Job.ID, why)
		s.issue(q, t.Job, "", 0)
	}
}

// Leases returns the beats of each ticket that River does not have waiting.
func (s *Store) Leases(ctx context.Context) (map[int64]int64, error) {
	beats := map[int64]int64{}
	return beats, s.read(ctx, func(q *session) {
		var id, beat int64
		q.each([]any{&id, &beat}, func() { beats[id] = beat },
			"SELECT id, beat FROM mergerlab_tickets t WHERE NOT EXISTS (SELECT 1 FROM river_job r WHERE r.id = t.id AND r.state = 'available')")
	})
}

// Rescue releases a ticket whose worker is gone, unless it has had another beat. A job that had started is
// given up with an outcome at its limit of crashes, and otherwise waits longer after each.
func (s *Store) Rescue(ctx context.Context, t Ticket, beat int64, limit int32, givenUp Outcome) error {
	return s.holding(ctx, t, func(q *session) {
		var started int
		if !q.one([]any{&started}, "SELECT started FROM mergerlab_tickets WHERE id = $1 AND beat = $2", t.ID, beat+1) {
			q.fail(ErrRevoked)
		}
		crashes := q.job(t.Job.Owner, t.Job.ID).Crashes
		switch {
		case t.Step != "" && beat > 0:
			q.loseChild(t)
			s.release(q, t, "")
		case started == 0:
			s.release(q, t, "")
		case crashes+1 >= limit:
			q.end(t.Job.ID, givenUp)
		default:
			q.exec("UPDATE mergerlab_jobs SET crashes = crashes + 1, not_before = $2 WHERE id = $1", t.Job.ID, Now().Add(time.Duration(min(crashes*crashes, 30))*time.Second))
			s.release(q, t, "waiting to start again, since its worker died")
		}
	})
}
