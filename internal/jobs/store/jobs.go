package store

import (
	"context"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// State is where a job stands.
type State string

// The states, as they are stored.
const (
	Queued    State = "queued"
	Running   State = "running"
	Succeeded State = "succeeded"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Progress is what a job is doing.
type Progress struct {
	Phase       string
	Done, Total int64
}

// Job is all that is known of a job, apart from its request and response.
type Job struct {
	ID, Owner, RequestID string
	// Method is a name such as platform.SimulateMerger.
	Method string
	// Trace is a W3C traceparent.
	Trace string
	// Version is the version of the program that gave the response.
	Version string
	State   State
	// Failure is a google.rpc.Status.
	Failure                 []byte
	Created, Started, Ended Time
	// Attempts counts the times that the job has started.
	Attempts int32
	// Crashes counts the workers that the job has lost since it last finished a child.
	Crashes int32
	// NotBefore is the time until which the job waits after a crash.
	NotBefore Time
	Progress
	Children, FinishedChildren int32
}

// selectJobs reads jobs into [Job.fields], whose lines match its own.
const selectJobs = `SELECT
	id, owner, COALESCE(request_id, ''),
	method, trace, version,
	state, failure,
	created, started, ended,
	attempts, crashes, not_before,
	phase, phase_done, phase_total,
	children, finished_children
	FROM mergerlab_jobs `

func (j *Job) fields() []any {
	return []any{
		&j.ID, &j.Owner, &j.RequestID,
		&j.Method, &j.Trace, &j.Version,
		&j.State, &j.Failure,
		&j.Created, &j.Started, &j.Ended,
		&j.Attempts, &j.Crashes, &j.NotBefore,
		&j.Phase, &j.Done, &j.Total,
		&j.Children, &j.FinishedChildren,
	}
}

// ErrNoJob is the error for a job that does not exist, and also for another owner's job.
var ErrNoJob = status.Error(codes.NotFound, "there is no such job; it may have been deleted, or belong to another API key")

// job reads one of an owner's jobs, or fails the session.
func (q *session) job(owner, id string) (j Job) {
	found := q.one(j.fields(), selectJobs+"WHERE id = $1 AND owner = $2", id, owner)
	if !found {
		q.fail(ErrNoJob)
	}
	return j
}

// lock keeps other transactions off a job, and reports whether the job exists and has not ended. The update changes
// nothing. It stands in for SELECT FOR UPDATE, which SQLite does not have.
func (q *session) lock(id string) (unfinished bool) {
	return q.exec("UPDATE mergerlab_jobs SET ended = 0 WHERE id = $1 AND ended = 0", id)
}

// Job returns one of an owner's jobs.
func (s *Store) Job(ctx context.Context, owner, id string) (j Job, err error) {
	err = s.read(ctx, func(q *session) { j = q.job(owner, id) })
	return j, err
}

// Request returns the request of a job that is unfinished or has succeeded. A job that ended under format 1 has none.
func (s *Store) Request(ctx context.Context, id string) ([]byte, error) {
	return s.message(ctx, "mergerlab_requests", id)
}

// Response returns the response of a job that has succeeded.
func (s *Store) Response(ctx context.Context, id string) ([]byte, error) {
	return s.message(ctx, "mergerlab_responses", id)
}

func (s *Store) message(ctx context.Context, table, id string) (message []byte, err error) {
	err = s.read(ctx, func(q *session) {
		found := q.large(&message, "message", table+" WHERE job = $1", id)
		if !found {
			q.fail(ErrNoJob)
		}
	})
	return message, err
}

// Jobs returns a page of an owner's jobs, and the first job of the next page if there is one. If ended is not nil, it
// selects the jobs that have ended, or those that have not.
func (s *Store) Jobs(ctx context.Context, owner string, ended *bool, p Page) (list []Job, err error) {
	query := selectJobs + "WHERE owner = $1"
	switch {
	case ended == nil:
	case *ended:
		query += " AND ended > 0"
	default:
		query += " AND ended = 0"
	}
	err = s.read(ctx, func(q *session) {
		var j Job
		add := func() { list = append(list, j) }
		q.each(j.fields(), add, query+p.clause(), owner, p.Created, p.ID)
	})
	return list, err
}

// Outcome is how a job ends: with a response if it succeeded, and otherwise with a google.rpc.Status.
type Outcome struct {
	State   State
	Message []byte
	// Version is the version of the program that gave a response.
	Version string
}

// end records the outcome of a locked job, and drops all that only its work needed.
func (q *session) end(id string, o Outcome) {
	q.exec("DELETE FROM river_job WHERE id IN (SELECT id FROM mergerlab_tickets WHERE job = $1)", id)
	for _, table := range []string{"mergerlab_tickets", "mergerlab_children", "mergerlab_steps", "mergerlab_needs"} {
		q.exec("DELETE FROM "+table+" WHERE job = $1", id)
	}

	// Only a job that succeeded has a report, for which it keeps its request.
	var failure []byte
	if o.State == Succeeded {
		q.exec("INSERT INTO mergerlab_responses VALUES ($1, $2)", id, notNull(o.Message))
	} else {
		q.exec("DELETE FROM mergerlab_requests WHERE job = $1", id)
		failure = o.Message
	}
	q.exec(`UPDATE mergerlab_jobs
		SET state = $2, failure = $3, ended = $4, version = $5, phase = '', phase_done = 0, phase_total = 0
		WHERE id = $1`,
		id, o.State, failure, Now(), o.Version)
}

// stop ends an owner's job, unless it has ended already.
func (q *session) stop(owner, id string, o Outcome) {
	q.job(owner, id) // Another owner's job fails the session here.
	if unfinished := q.lock(id); unfinished {
		q.end(id, o)
	}
}

// Stop ends a job, unless it has ended already.
func (s *Store) Stop(ctx context.Context, owner, id string, o Outcome) (j Job, err error) {
	err = s.write(ctx, func(q *session) {
		q.stop(owner, id, o)
		j = q.job(owner, id)
	})
	return j, err
}

// Delete stops a job and forgets it.
func (s *Store) Delete(ctx context.Context, owner, id string) error {
	return s.write(ctx, func(q *session) {
		q.stop(owner, id, Outcome{State: Cancelled})
		q.exec("DELETE FROM mergerlab_jobs WHERE id = $1", id)
	})
}

// Expire forgets up to 100 of the jobs that ended before a time. It also forgets the uploads that were last used before
// that time, unless an unfinished job needs them.
func (s *Store) Expire(ctx context.Context, before Time) error {
	jobsErr := s.write(ctx, func(q *session) {
		q.exec(`DELETE FROM mergerlab_jobs
			WHERE id IN (SELECT id FROM mergerlab_jobs WHERE ended > 0 AND ended < $1 LIMIT 100)`, before)
	})
	uploadsErr := s.write(ctx, func(q *session) {
		q.exec(`DELETE FROM mergerlab_uploads
			WHERE used < $1 AND (owner, id) NOT IN (SELECT owner, upload FROM mergerlab_needs)`, before)
	})
	return errors.Join(jobsErr, uploadsErr)
}
