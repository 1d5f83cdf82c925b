//go:build unix

package store

import (
	"testing"
	"time"

	"google.golang.org/grpc/codes"
)

const (
	step           = "markets"
	queuedChildren = "river_job WHERE queue = 'platform_children' AND state = 'available'"
)

// fanOut starts a job, and queues the children of its one step.
func (f *fixture) fanOut(job string, children int) Ticket {
	f.t.Helper()
	f.submit(submission(job))
	parent := f.start(job)
	check(f.t, f.FanOut(f.t.Context(), parent, step, children))
	return parent
}

// killChild has a worker take a child and die under it.
func (f *fixture) killChild(parent Ticket, child int) {
	f.t.Helper()
	ticket := f.take(parent.Job.ID, step, child)
	check(f.t, f.Beat(f.t.Context(), ticket))
	f.rescue(ticket, roomy)
}

// dateLastLoss sets the time of a step's last loss, so that the test does not depend on its own speed.
func (f *fixture) dateLastLoss(when Time) {
	f.execute("UPDATE mergerlab_steps SET lost = $1", when)
}

func TestAJobThatStartsAgainKeepsItsFinishedChildren(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		parent := f.fanOut("a", 3)
		f.wantRows(queuedChildren, 3)
		check(t, f.FinishChild(ctx, f.take("a", step, 1), step, 1, []byte("first")))
		check(t, f.Release(ctx, f.take("a", step, 2)))
		f.rescue(parent, roomy)

		// Child 0 is still queued and child 1 is finished, so only child 2 is queued again.
		parent = f.start("a")
		check(t, f.FanOut(ctx, parent, step, 3))
		f.wantRows(queuedChildren, 2)
		equal(t, "the number of children", f.job("a").Children, 3)

		// A second result for a child changes nothing, but a new child's result clears the job's crashes.
		check(t, f.FinishChild(ctx, parent, step, 1, []byte("second")))
		result, err := f.ChildResult(ctx, "a", step, 1)
		check(t, err)
		equal(t, "the child's result", string(result), "first")
		equal(t, "the number of crashes", f.job("a").Crashes, 1)
		check(t, f.FinishChild(ctx, f.take("a", step, 0), step, 0, []byte("new")))
		equal(t, "the number of crashes after a new result", f.job("a").Crashes, 0)
		equal(t, "the number of finished children", f.job("a").FinishedChildren, 2)

		check(t, f.Finish(ctx, parent, Outcome{State: Succeeded}))
		_, err = f.ChildResult(ctx, "a", step, 1)
		wantCode(t, "the result of an ended job's child", err, codes.Aborted)
		f.wantRows("river_job", 0)
		f.wantRows("mergerlab_steps", 0)
	})
}

func TestAParentWithdrawsOnlyAChildThatNoWorkerHas(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		parent := f.fanOut("a", 2)
		taken := f.take("a", step, 0)
		stage, err := f.Stage(ctx, "a", step)
		check(t, err)
		equal(t, "whether child 0 is taken", stage.Taken[0], true)
		equal(t, "whether child 1 is taken", stage.Taken[1], false)

		withdrawn, err := f.Withdraw(ctx, parent, stage.Tickets[0])
		check(t, err)
		equal(t, "whether child 0 was withdrawn", withdrawn, false)
		withdrawn, err = f.Withdraw(ctx, parent, stage.Tickets[1])
		check(t, err)
		equal(t, "whether child 1 was withdrawn", withdrawn, true)

		check(t, f.FinishChild(ctx, taken, step, 0, []byte("result")))
		stage, err = f.Stage(ctx, "a", step)
		check(t, err)
		equal(t, "whether child 0 is finished", stage.Finished[0], true)
		equal(t, "the number of children with tickets", len(stage.Tickets), 0)
	})
}

func TestChildrenThatKillTwoWorkersAreLeftToTheirParent(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		const longAgo Time = 1
		parent := f.fanOut("a", 6)

		// Two children that are lost together had one worker.
		f.killChild(parent, 0)
		f.dateLastLoss(Now().Add(time.Hour))
		f.killChild(parent, 1)
		f.wantRows(queuedChildren, 4)

		// A finished child starts the count again.
		check(t, f.FinishChild(t.Context(), f.take("a", step, 2), step, 2, []byte("result")))
		f.dateLastLoss(longAgo)
		f.killChild(parent, 3)
		f.wantRows(queuedChildren, 2)

		f.dateLastLoss(longAgo)
		f.killChild(parent, 4)
		f.wantRows(queuedChildren, 0)
		check(t, f.FanOut(t.Context(), parent, step, 6))
		f.wantRows(queuedChildren, 0)
		equal(t, "the number of the job's own crashes", f.job("a").Crashes, 0)
	})
}
