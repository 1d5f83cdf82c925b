package store

import (
	"context"
	"database/sql"
	"errors"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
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

// Job is all but its request and response.
type Job struct {
	ID, Owner, RequestID string
	// Method is a name such as platform.SimulateMerger. Trace is a W3C traceparent.
	Method, Trace string
	// Version is that of the program which gave its response.
	Version string
	State   State
	// Failure is a google.rpc.Status.
	Failure                 []byte
	Created, Started, Ended Time
	// Crashes counts the workers that it has lost since it last finished a child. It waits until NotBefore.
	Attempts, Crashes int32
	NotBefore         Time
	Progress
	Children, FinishedChildren int32
}

const jobColumns = `SELECT id, owner, COALESCE(request_id, ''), method, trace, state, failure, created, started, ended,
	attempts, crashes, not_before, phase, phase_done, phase_total, children, finished_children, version FROM mergerlab_jobs `

func (j *Job) fields() []any {
	return []any{
		&j.ID, &j.Owner, &j.RequestID, &j.Method, &j.Trace, &j.State, &j.Failure, &j.Created, &j.Started, &j.Ended,
		&j.Attempts, &j.Crashes, &j.NotBefore, &j.Phase, &j.Done, &j.Total, &j.Children, &j.FinishedChildren, &j.Version,
	}
}

// ErrNoJob is also the error for another owner's job.
var ErrNoJob = status.Error(codes.NotFound, "there is no such job; it may have been deleted, or belong to another API key")

func (q *session) job(owner, id string) (j Job) {
	if !q.one(j.fields(), jobColumns+"WHERE id = $1 AND owner = $2", id, owner) {
		q.fail(ErrNoJob)
	}
	return j
}

// lock keeps other transactions off a job, and reports whether it exists and has not ended.
func (q *session) lock(id string) bool {
	return q.exec("UPDATE mergerlab_jobs SET ended = 0 WHERE id = $1 AND ended = 0", id)
}

// Submission is a new job. Digest tells its request from others, and Uploads lists the ids that it needs.
type Submission struct {
	ID, Owner, RequestID, Method, Trace, Digest string
	Request                                     []byte
	Uploads                                     []string
}

// Submit stores a job, unless that would make more than limit unfinished ones. If the owner has one with its
// request id, it returns that.
func (s *Store) Submit(ctx context.Context, n Submission, limit int) (j Job, err error) {
	select {
	case s.submitting <- struct{}{}:
		defer func() { <-s.submitting }()
	case <-ctx.Done():
		return j, ctx.Err()
	}
	err = s.write(ctx, func(q *session) {
		var (
			id, digest string
			unfinished int
		)
		// This row's lock puts submissions in a line.
		q.format("UPDATE mergerlab_format SET version = version RETURNING version")
		if q.one([]any{&id, &digest}, "SELECT id, digest FROM mergerlab_jobs WHERE owner = $1 AND request_id = $2", n.Owner, n.RequestID) {
			if j = q.job(n.Owner, id); digest != n.Digest {
				q.fail(status.Errorf(codes.AlreadyExists, "the request id %s belongs to operations/%s, which has another request", text.Quote(n.RequestID), id))
			}
			return
		}
		if q.one([]any{&unfinished}, "SELECT count(*) FROM mergerlab_jobs WHERE ended = 0"); unfinished >= limit {
			q.fail(fault.Busy("it has %d unfinished jobs, and its --max-queue is %d", unfinished, limit))
		}
		q.exec("INSERT INTO mergerlab_jobs (id, owner, request_id, digest, method, trace, created) VALUES ($1, $2, $3, $4, $5, $6, $7)",
			n.ID, n.Owner, sql.NullString{String: n.RequestID, Valid: n.RequestID != ""}, n.Digest, n.Method, n.Trace, Now())
		q.exec("INSERT INTO mergerlab_requests VALUES ($1, $2)", n.ID, append([]byte{}, n.Request...))
		for _, upload := range n.Uploads {
			q.use(n.Owner, upload)
			q.exec("INSERT INTO mergerlab_needs VALUES ($1, $2, $3)", n.ID, n.Owner, upload)
		}
		j = q.job(n.Owner, n.ID)
		s.issue(q, j, "", 0)
	})
	return j, err
}

// Job returns one of an owner's.
func (s *Store) Job(ctx context.Context, owner, id string) (j Job, err error) {
	err = s.read(ctx, func(q *session) { j = q.job(owner, id) })
	return j, err
}

// Request returns that of a job which is unfinished or has succeeded. One that ended under format 1 has none.
func (s *Store) Request(ctx context.Context, id string) ([]byte, error) {
	return s.message(ctx, "mergerlab_requests", id)
}

// Response returns that of a job which has succeeded.
func (s *Store) Response(ctx context.Context, id string) ([]byte, error) {
	return s.message(ctx, "mergerlab_responses", id)
}

func (s *Store) message(ctx context.Context, table, id string) (message []byte, err error) {
	err = s.read(ctx, func(q *session) {
		if !q.large(&message, "message", table+" WHERE job = $1", id) {
			q.fail(ErrNoJob)
		}
	})
	return message, err
}

// Jobs returns a page of an owner's, and one more if there is one. A nil ended selects all.
func (s *Store) Jobs(ctx context.Context, owner string, ended *bool, p Page) (list []Job, err error) {
	selected := ""
	if ended != nil {
		selected = map[bool]string{false: " AND ended = 0", true: " AND ended > 0"}[*ended]
	}
	err = s.read(ctx, func(q *session) {
		var j Job
		q.each(j.fields(), func() { list = append(list, j) }, jobColumns+"WHERE owner = $1"+selected+p.clause(), owner, p.Created, p.ID)
	})
	return list, err
}

// Outcome is how a job ends: with a response if it succeeded, and otherwise with a google.rpc.Status.
type Outcome struct {
	State   State
	Message []byte
	// Version is that of the program which gave a response.
	Version string
}

// end takes a locked job, and drops all that only its work needed.
func (q *session) end(id string, o Outcome) {
	q.exec("DELETE FROM river_job WHERE id IN (SELECT id FROM mergerlab_tickets WHERE job = $1)", id)
	for _, table := range []string{"tickets", "children", "steps", "needs"} {
		q.exec("DELETE FROM mergerlab_"+table+" WHERE job = $1", id)
	}
	failure := o.Message
	if o.State == Succeeded {
		q.exec("INSERT INTO mergerlab_responses VALUES ($1, $2)", id, append([]byte{}, o.Message...))
		failure = nil
	} else {
		q.exec("DELETE FROM mergerlab_requests WHERE job = $1", id)
	}
	q.exec("UPDATE mergerlab_jobs SET state = $2, failure = $3, ended = $4, version = $5, phase = '', phase_done = 0, phase_total = 0 WHERE id = $1", id, o.State, failure, Now(), o.Version)
}

// Stop ends a job, unless it has ended already.
func (s *Store) Stop(ctx context.Context, owner, id string, o Outcome) (j Job, err error) {
	err = s.write(ctx, func(q *session) {
		if q.job(owner, id); q.lock(id) {
			q.end(id, o)
		}
		j = q.job(owner, id)
	})
	return j, err
}

// Delete stops a job and forgets it.
func (s *Store) Delete(ctx context.Context, owner, id string) error {
	return s.write(ctx, func(q *session) {
		if q.job(owner, id); q.lock(id) {
			q.end(id, Outcome{State: Cancelled})
		}
		q.exec("DELETE FROM mergerlab_jobs WHERE id = $1", id)
	})
}

// Expire forgets some of the jobs that ended before a time, and the uploads that were last used before it.
func (s *Store) Expire(ctx context.Context, before Time) error {
	return errors.Join(s.write(ctx, func(q *session) {
		q.exec("DELETE FROM mergerlab_jobs WHERE id IN (SELECT id FROM mergerlab_jobs WHERE ended > 0 AND ended < $1 LIMIT 100)", before)
	}), s.write(ctx, func(q *session) {
		q.exec("DELETE FROM mergerlab_uploads WHERE used < $1 AND (owner, id) NOT IN (SELECT owner, upload FROM mergerlab_needs)", before)
	}))
}
