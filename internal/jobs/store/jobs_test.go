//go:build unix

package store

import (
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"google.golang.org/grpc/codes"

	"github.com/mergerlab/mergerlab/internal/fault"
)

func TestAJobRunsToAResponseThatOutlastsARestart(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		equal(t, "a new job's state", f.submit(submission("a")).State, Queued)
		f.wantRows("river_job WHERE queue = 'platform'", 1)

		ticket := f.start("a")
		check(t, f.Start(ctx, ticket)) // A worker repeats a call whose answer was lost.
		progress := Progress{Phase: "solving", Done: 3, Total: 7}
		check(t, f.Report(ctx, ticket, progress))
		running := f.job("a")
		equal(t, "the state", running.State, Running)
		equal(t, "the number of attempts", running.Attempts, 1)
		equal(t, "the progress", running.Progress, progress)

		check(t, f.Finish(ctx, ticket, Outcome{State: Succeeded, Message: []byte("\x00\xff"), Version: "v1"}))
		f.reopen()
		ended := f.job("a")
		equal(t, "the last state", ended.State, Succeeded)
		equal(t, "the version", ended.Version, "v1")
		equal(t, "the last progress", ended.Progress, Progress{})
		if ended.Started < ended.Created || ended.Ended < ended.Started {
			t.Errorf("the times are out of order: %+v", ended)
		}
		response, err := f.Response(ctx, "a")
		check(t, err)
		equal(t, "the response", string(response), "\x00\xff")
		request, err := f.Request(ctx, "a")
		check(t, err)
		equal(t, "the request", string(request), "request of a")
		f.wantRows("river_job", 0)
		f.wantRows("mergerlab_tickets", 0)
	})
}

// A message with no field set has no bytes, which must not be stored as NULL.
func TestARequestAndAResponseMayBeEmpty(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		empty := submission("a")
		empty.Request = nil
		f.submit(empty)
		check(t, f.Finish(t.Context(), f.start("a"), Outcome{State: Succeeded}))
		response, err := f.Response(t.Context(), "a")
		check(t, err)
		equal(t, "the response's length", len(response), 0)
	})
}

func TestARequestIDStandsForOneJobOfOneOwner(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		n := submission("first")
		n.RequestID = "mine"
		f.submit(n)

		// A repeat finds its job even when the queue is full.
		n.ID = "second"
		repeated, err := f.Submit(t.Context(), n, 1)
		check(t, err)
		equal(t, "the job of a repeated submission", repeated.ID, "first")

		n.Digest = "another digest"
		_, err = f.Submit(t.Context(), n, roomy)
		wantCode(t, "another request under the same id", err, codes.AlreadyExists)

		n.Owner = bob
		equal(t, "another owner's job", f.submit(n).ID, "second")
		f.wantRows("mergerlab_tickets", 2)
	})
}

func TestSubmissionsAtOnceCannotOverfillTheQueue(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		// Servers that share PostgreSQL have only the database to put their submissions in a line.
		servers := []*Store{f.Store}
		if !f.Exclusive {
			servers = append(servers, newFixture(t, f.open).Store, newFixture(t, f.open).Store)
		}
		const limit = 5
		var (
			accepted    atomic.Int64
			submissions sync.WaitGroup
		)
		for k := range 4 * limit {
			submissions.Go(func() {
				server := servers[k%len(servers)]
				_, err := server.Submit(t.Context(), submission(fmt.Sprint(k)), limit)
				if err == nil {
					accepted.Add(1)
				} else if !fault.IsBusy(err) {
					t.Error(err)
				}
			})
		}
		submissions.Wait()
		equal(t, "the number accepted", accepted.Load(), limit)
		f.wantRows("mergerlab_jobs", limit)
		f.wantRows("river_job", limit)
	})
}

func TestOnlyItsOwnerCanSeeOrStopAJob(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		f.submit(submission("a"))

		_, err := f.Job(ctx, bob, "a")
		wantCode(t, "reading", err, codes.NotFound)
		_, err = f.Stop(ctx, bob, "a", Outcome{State: Cancelled})
		wantCode(t, "stopping", err, codes.NotFound)
		wantCode(t, "deleting", f.Delete(ctx, bob, "a"), codes.NotFound)
		list, err := f.Jobs(ctx, bob, nil, Page{Size: 10})
		check(t, err)
		equal(t, "the length of Bob's list", len(list), 0)
		equal(t, "the state", f.job("a").State, Queued)

		check(t, f.Delete(ctx, alice, "a"))
		for _, table := range []string{"mergerlab_jobs", "mergerlab_requests", "mergerlab_tickets", "river_job"} {
			f.wantRows(table, 0)
		}
	})
}

func TestAJobEndsOnlyOnce(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		ctx := t.Context()
		f.submit(submission("a"))
		ticket := f.start("a")
		_, err := f.Stop(ctx, alice, "a", Outcome{State: Cancelled, Message: []byte("first")})
		check(t, err)

		wantCode(t, "the worker's result", f.Finish(ctx, ticket, Outcome{State: Succeeded}), codes.Aborted)
		stopped, err := f.Stop(ctx, alice, "a", Outcome{State: Failed, Message: []byte("second")})
		check(t, err)
		equal(t, "the state", stopped.State, Cancelled)
		equal(t, "the failure", string(stopped.Failure), "first")
		f.wantRows("mergerlab_requests", 0)
		f.wantRows("mergerlab_responses", 0)
	})
}

func TestJobsAreListedFromTheNewestInPages(t *testing.T) {
	onBothDatabases(t, func(t *testing.T, f *fixture) {
		// The ids break the tie between b and c.
		for id, created := range map[string]int{"a": 30, "b": 20, "c": 20, "d": 10} {
			f.submit(submission(id))
			f.execute("UPDATE mergerlab_jobs SET created = $2 WHERE id = $1", id, created)
		}
		check(t, f.Finish(t.Context(), f.start("c"), Outcome{State: Succeeded}))

		ids := func(ended *bool, p Page) string {
			list, err := f.Jobs(t.Context(), alice, ended, p)
			check(t, err)
			var ids []string
			for _, j := range list {
				ids = append(ids, j.ID)
			}
			return strings.Join(ids, " ")
		}
		equal(t, "the first page, with one more", ids(nil, Page{Size: 2}), "a c b")
		equal(t, "the page after c", ids(nil, Page{Size: 2, Created: 20, ID: "c"}), "b d")
		equal(t, "the list of ended jobs", ids(new(true), Page{Size: 10}), "c")
		equal(t, "the list of unfinished jobs", ids(new(false), Page{Size: 10}), "a b d")
	})
}
