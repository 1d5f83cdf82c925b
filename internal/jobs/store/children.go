package store

import (
	"context"
	"time"
)

const (
	// deadlyLosses is the number of workers in a row that a step's children may kill. The children are then left to
	// their parent, whose deaths count against its job.
	deadlyLosses = 2
	// sameDeath is the time within which lost children are taken to have had the same worker.
	sameDeath = time.Second
)

// Stage is where the children of one step stand. Its maps go by the number of the child.
type Stage struct {
	Finished map[int]bool
	// Tickets holds the id of each child's ticket, if the child has a ticket.
	Tickets map[int]int64
	// Taken says that a worker has the child's ticket.
	Taken map[int]bool
}

func (q *session) stage(job, step string) Stage {
	s := Stage{
		Finished: map[int]bool{},
		Tickets:  map[int]int64{},
		Taken:    map[int]bool{},
	}
	var (
		child  int
		ticket int64
		taken  bool
	)
	// The tickets are read first, so that a child that finishes between the queries does not seem to have been dropped.
	noteTicket := func() {
		s.Tickets[child] = ticket
		s.Taken[child] = taken
	}
	q.each([]any{&child, &ticket, &taken}, noteTicket,
		`SELECT t.child, t.id, r.state <> 'available'
		FROM mergerlab_tickets t JOIN river_job r ON r.id = t.id
		WHERE t.job = $1 AND t.step = $2`, job, step)

	noteResult := func() { s.Finished[child] = true }
	q.each([]any{&child}, noteResult, "SELECT child FROM mergerlab_children WHERE job = $1 AND step = $2", job, step)
	return s
}

// Stage returns where the children of a job's step stand.
func (s *Store) Stage(ctx context.Context, job, step string) (stage Stage, err error) {
	err = s.read(ctx, func(q *session) { stage = q.stage(job, step) })
	return stage, err
}

// FanOut queues those of a step's children that are neither finished nor queued.
func (s *Store) FanOut(ctx context.Context, parent Ticket, step string, children int) error {
	job := parent.Job
	return s.holding(ctx, parent, func(q *session) {
		isNew := q.exec("INSERT INTO mergerlab_steps (job, step) VALUES ($1, $2) ON CONFLICT DO NOTHING", job.ID, step)
		if isNew {
			q.exec("UPDATE mergerlab_jobs SET children = children + $2 WHERE id = $1", job.ID, children)
		}
		if q.deadly(job.ID, step) {
			return
		}
		stage := q.stage(job.ID, step)
		var missing []int
		for child := range children {
			if !stage.Finished[child] && stage.Tickets[child] == 0 {
				missing = append(missing, child)
			}
		}
		s.issue(q, job, step, missing)
	})
}

// deadly reports whether a step's children have killed so many workers that they are left to their parent.
func (q *session) deadly(job, step string) bool {
	return q.exists("SELECT 1 FROM mergerlab_steps WHERE job = $1 AND step = $2 AND losses >= $3", job, step, deadlyLosses)
}

// loseChild counts the death of a child's worker, once for all the children that the worker had. If the step has
// become deadly, its waiting children leave the queue.
func (q *session) loseChild(t Ticket) {
	now := Now()
	q.exec("UPDATE mergerlab_steps SET losses = losses + 1, lost = $3 WHERE job = $1 AND step = $2 AND lost < $4",
		t.Job.ID, t.Step, now, now.Add(-sameDeath))
	if !q.deadly(t.Job.ID, t.Step) {
		return
	}
	stage := q.stage(t.Job.ID, t.Step)
	for _, ticket := range stage.Tickets {
		q.withdraw(ticket)
	}
}

// withdraw revokes a ticket, unless a worker has taken it.
func (q *session) withdraw(ticket int64) (withdrawn bool) {
	withdrawn = q.exec("DELETE FROM river_job WHERE id = $1 AND state = 'available'", ticket)
	if withdrawn {
		q.revoke(ticket)
	}
	return withdrawn
}

// Withdraw takes a child's ticket out of the queue for its parent to run, and reports whether it was still there.
func (s *Store) Withdraw(ctx context.Context, parent Ticket, ticket int64) (withdrawn bool, err error) {
	err = s.holding(ctx, parent, func(q *session) { withdrawn = q.withdraw(ticket) })
	return withdrawn, err
}

// FinishChild keeps a child's result, unless the child has a result already. The ticket is the child's or its parent's.
func (s *Store) FinishChild(ctx context.Context, t Ticket, step string, child int, result []byte) error {
	return s.holding(ctx, t, func(q *session) {
		isNew := q.exec("INSERT INTO mergerlab_children VALUES ($1, $2, $3, $4) ON CONFLICT DO NOTHING",
			t.Job.ID, step, child, result)
		if isNew {
			// The job is getting on, so its earlier crashes and losses no longer count against it.
			q.exec("UPDATE mergerlab_jobs SET finished_children = finished_children + 1, crashes = 0 WHERE id = $1", t.Job.ID)
			q.exec("UPDATE mergerlab_steps SET losses = 0 WHERE job = $1 AND step = $2", t.Job.ID, step)
		}
		if t.IsChild() {
			q.revoke(t.ID)
		}
	})
}

// ChildResult returns what [Store.FinishChild] kept.
func (s *Store) ChildResult(ctx context.Context, job, step string, child int) (result []byte, err error) {
	err = s.read(ctx, func(q *session) {
		found := q.large(&result, "result", "mergerlab_children WHERE job = $1 AND step = $2 AND child = $3", job, step, child)
		if !found {
			q.fail(ErrRevoked)
		}
	})
	return result, err
}
