package store

import (
	"context"
	"database/sql"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/text"
)

// Submission is a new job.
type Submission struct {
	ID, Owner, RequestID, Method, Trace string
	// Digest tells the request from other requests.
	Digest  string
	Request []byte
	// Uploads lists the ids of the uploads that the job needs.
	Uploads []string
}

// Submit stores a job, unless that would make more than limit unfinished jobs. If the owner already has a job with the
// same request id, Submit returns that job.
func (s *Store) Submit(ctx context.Context, n Submission, limit int) (j Job, err error) {
	select {
	case s.submitting <- struct{}{}:
		defer func() { <-s.submitting }()
	case <-ctx.Done():
		return j, ctx.Err()
	}
	err = s.write(ctx, func(q *session) {
		// This row's lock puts the submissions of all processes in a line.
		q.format("UPDATE mergerlab_format SET version = version RETURNING version")
		if earlier, repeated := q.earlierJob(n); repeated {
			j = earlier
			return
		}
		q.checkRoom(limit)
		q.insertJob(n)
		j = q.job(n.Owner, n.ID)
		s.queueJob(q, j)
	})
	return j, err
}

// earlierJob returns the job that has a submission's request id. It fails the session if that job has another request.
func (q *session) earlierJob(n Submission) (j Job, found bool) {
	var id, digest string
	found = q.one([]any{&id, &digest},
		"SELECT id, digest FROM mergerlab_jobs WHERE owner = $1 AND request_id = $2", n.Owner, n.RequestID)
	if !found {
		return j, false
	}
	j = q.job(n.Owner, id)
	if digest != n.Digest {
		q.fail(status.Errorf(codes.AlreadyExists,
			"the request id %s belongs to operations/%s, which has another request", text.Quote(n.RequestID), id))
	}
	return j, true
}

// checkRoom fails the session if the store has its limit of unfinished jobs.
func (q *session) checkRoom(limit int) {
	var unfinished int
	q.one([]any{&unfinished}, "SELECT count(*) FROM mergerlab_jobs WHERE ended = 0")
	if unfinished >= limit {
		q.fail(fault.Busy("it has %d unfinished jobs, and its --max-queue is %d", unfinished, limit))
	}
}

// insertJob stores a job with its request, and keeps the uploads that it needs from being deleted.
func (q *session) insertJob(n Submission) {
	// A missing request id is NULL, which any number of an owner's jobs may have.
	requestID := sql.NullString{String: n.RequestID, Valid: n.RequestID != ""}
	q.exec(`INSERT INTO mergerlab_jobs (id, owner, request_id, digest, method, trace, created)
		VALUES ($1, $2, $3, $4, $5, $6, $7)`,
		n.ID, n.Owner, requestID, n.Digest, n.Method, n.Trace, Now())
	q.exec("INSERT INTO mergerlab_requests VALUES ($1, $2)", n.ID, notNull(n.Request))
	for _, upload := range n.Uploads {
		q.use(n.Owner, upload)
		q.exec("INSERT INTO mergerlab_needs VALUES ($1, $2, $3)", n.ID, n.Owner, upload)
	}
}
