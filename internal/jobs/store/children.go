package store

import (
	"context"
	"slices"
	"time"
)

// Stage is where the children of one step stand.
type Stage struct {
	Finished map[int]bool
	// Tickets holds each child's, if it has one, and Taken says that a worker has it.
	Tickets map[int]int64
	Taken   map[int]bool
}

func (q *session) stage(job, step string) Stage {
	s := Stage{map[int]bool{}, map[int]int64{}, map[int]bool{}}
	var (
		child  int
		ticket int64
		taken  bool
	)
	// In this order, a child that finishes in between does not seem to have been dropped.
	q.each([]any{&child, &ticket, &taken}, func() { s.Tickets[child], s.Taken[child] = ticket, taken },
		"SELECT t.child, t.id, r.state <> 'available' FROM mergerlab_tickets t JOIN river_job r ON r.id = t.id WHERE t.job = $1 AND t.step = $2", job, step)
	q.each([]any{&child}, func() { s.Finished[child] = true }, "SELECT child FROM mergerlab_children WHERE job = $1 AND step = $2", job, step)
	return s
}

// Stage returns that of a job's step.
func (s *Store) Stage(ctx context.Context, job, step string) (stage Stage, err error) {
	err = s.read(ctx, func(q *session) { stage = q.stage(job, step) })
	return stage, err
}

// FanOut queues those of a step's children that are neither finished nor queued.
func (s *Store) FanOut(ctx context.Context, parent Ticket, step string, children int) error {
	return s.holding(ctx, parent, func(q *session) {
		if q.exec("INSERT INTO mergerlab_steps (job, step) VALUES ($1, $2) ON CONFLICT DO NOTHING", parent.Job.ID, step) {
			q.exec("UPDATE mergerlab_jobs SET children = children + $2 WHERE id = $1", parent.Job.ID, children)
		}
		if q.deadly(parent.Job.ID, step) {
			return
		}
		stage, missing := q.stage(parent.Job.ID, step), make([]int, children)
		for k := range missing {
			missing[k] = k
		}
		s.issue(q, parent.Job, step, slices.DeleteFunc(missing, func(k int) bool { return stage.Finished[k] || stage.Tickets[k] != 0 })...)
	})
}

// deadly reports whether a step's children have killed workers twice running. They are then left to their
// parent, whose deaths count against its job.
func (q *session) deadly(job, step string) bool {
	return q.one([]any{new(int)}, "SELECT 1 FROM mergerlab_steps WHERE job = $1 AND step = $2 AND losses >= 2", job, step)
}

// loseChild counts the death of a child's worker, once for all the children that it had.
func (q *session) loseChild(t Ticket) {
	q.exec("UPDATE mergerlab_steps SET losses = losses + 1, lost = $3 WHERE job = $1 AND step = $2 AND lost < $4", t.Job.ID, t.Step, Now(), Now().Add(-time.Second))
	if !q.deadly(t.Job.ID, t.Step) {
		return
	}
	for _, ticket := range q.stage(t.Job.ID, t.Step).Tickets {
		q.withdraw(ticket)
	}
}

func (q *session) withdraw(ticket int64) (withdrawn bool) {
	if withdrawn = q.exec("DELETE FROM river_job WHERE id = $1 AND state = 'available'", ticket); withdrawn {
		q.revoke(ticket)
	}
	return withdrawn
}

// Withdraw takes a child's ticket out of the queue for its parent to run, and reports whether it was still there.
func (s *Store) Withdraw(ctx context.Context, parent Ticket, ticket int64) (withdrawn bool, err error) {
	err = s.holding(ctx, parent, func(q *session) { withdrawn = q.withdraw(ticket) })
	return withdrawn, err
}

// FinishChild keeps a child's result, for the holder of its ticket or its parent's.
func (s *Store) FinishChild(ctx context.Context, t Ticket, step string, child int, result []byte) error {
	return s.holding(ctx, t, func(q *session) {
		if q.exec("INSERT INTO mergerlab_children VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING", t.Job.ID, step, child, result) {
			q.exec("UPDATE mergerlab_jobs SET finished_children = finished_children + 1, crashes = 0 WHERE id = $1", t.Job.ID)
			q.exec("UPDATE mergerlab_steps SET losses = 0 WHERE job = $1 AND step = $2", t.Job.ID, step)
		}
		if t.Step != "" {
			q.revoke(t.ID)
		}
	})
}

// ChildResult returns what [Store.FinishChild] kept.
func (s *Store) ChildResult(ctx context.Context, job, step string, child int) (result []byte, err error) {
	err = s.read(ctx, func(q *session) {
		if !q.large(&result, "result", "mergerlab_children WHERE job = $1 AND step = $2 AND child = $3", job, step, child) {
			q.fail(ErrRevoked)
		}
	})
	return result, err
}
