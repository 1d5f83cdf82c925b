//go:build unix

package store

import (
	"testing"
	"time"

	"google.golang.org/grpc/codes"
)

func TestARescueFencesOffTheWorkerThatWasGivenUp(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		f.submit(submission("a"))
		beats, err := f.Leases(ctx)
		check(t, err)
		equal(t, "the number of leases while the job waits", len(beats), 0)

		// A beat shows that the worker lives, but a probe does not.
		old := f.start("a")
		beats, err = f.Leases(ctx)
		check(t, err)
		seen := beats[old.ID]
		check(t, f.Beat(ctx, old))
		wantCode(t, "a rescue after a beat", f.Rescue(ctx, old, seen, roomy, Outcome{}), codes.Aborted)
		check(t, f.Probe(ctx, old.ID))
		check(t, f.Rescue(ctx, old, seen+1, roomy, Outcome{}))

		// The old worker can do nothing, even after another has taken the job.
		current := f.start("a")
		wantCode(t, "the old worker's beat", f.Beat(ctx, old), codes.Aborted)
		wantCode(t, "its progress", f.Report(ctx, old, Progress{Phase: "late"}), codes.Aborted)
		wantCode(t, "its children", f.FanOut(ctx, old, "step", 2), codes.Aborted)
		wantCode(t, "its result", f.Finish(ctx, old, Outcome{State: Failed}), codes.Aborted)
		_, err = f.Ticket(ctx, old.ID)
		wantCode(t, "its ticket", err, codes.Aborted)

		check(t, f.Finish(ctx, current, Outcome{State: Succeeded}))
		equal(t, "the state", f.job("a").State, Succeeded)
		equal(t, "the number of attempts", f.job("a").Attempts, 2)
	})
}

func TestAJobWaitsLongerAfterEachCrashAndIsThenGivenUp(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		const maxCrashes = 4
		f.submit(submission("a"))

		// The wait in seconds is the square of the number of earlier crashes.
		for earlier, wait := range []time.Duration{0, time.Second, 4 * time.Second} {
			before := Now()
			f.rescue(f.start("a"), maxCrashes)
			after := Now()
			j := f.job("a")
			equal(t, "the state", j.State, Queued)
			equal(t, "the number of crashes", int(j.Crashes), earlier+1)
			if j.NotBefore < before.Add(wait) || j.NotBefore > after.Add(wait) {
				t.Errorf("after crash %d the job waits %d µs, want %v", j.Crashes, j.NotBefore-before, wait)
			}
		}

		f.rescue(f.start("a"), maxCrashes)
		equal(t, "the last state", f.job("a").State, Failed)
		equal(t, "the failure", string(f.job("a").Failure), "given up")
		f.wantRows("river_job", 0)
	})
}

func TestOnlyTheDeathOfARunningJobsWorkerIsACrash(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		const maxCrashes = 1
		f.submit(submission("a"))

		// The first worker dies before it starts, the second while the job waits for memory, and the third shuts down.
		f.rescue(f.take("a", "", 0), maxCrashes)
		postponed := f.start("a")
		check(t, f.Postpone(t.Context(), postponed, "no memory"))
		equal(t, "a postponed job's phase", f.job("a").Phase, "no memory")
		f.rescue(postponed, maxCrashes)
		check(t, f.Release(t.Context(), f.start("a")))

		j := f.job("a")
		equal(t, "the state", j.State, Queued)
		equal(t, "the number of crashes", j.Crashes, 0)
		equal(t, "the number of attempts", j.Attempts, 1)
		f.wantRows("river_job WHERE state = 'available'", 1)
	})
}
