//go:build unix

package store

import (
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/pgtest"
)

const (
	alice  = "name:alice"
	bob    = "name:bob"
	method = "platform.SimulateMerger"
	// roomy is a limit on unfinished jobs, or on crashes, that no test reaches.
	roomy = 100
)

// fixture is a store under test. Its methods fail the test at any error.
type fixture struct {
	*Store
	t *testing.T
	// open opens the same database again.
	open func() (*Store, error)
}

// onBothDatabases runs a test on an empty store in SQLite, and in PostgreSQL if MERGERLAB_TEST_POSTGRES is set.
func onBothDatabases(t *testing.T, test func(*testing.T, *fixture)) {
	t.Parallel()
	t.Run("SQLite", func(t *testing.T) {
		dir := t.TempDir()
		open := func() (*Store, error) { return OpenDir(t.Context(), dir) }
		test(t, newFixture(t, open))
	})
	t.Run("PostgreSQL", func(t *testing.T) {
		server := pgtest.Start(t, 0)
		open := func() (*Store, error) { return OpenURL(t.Context(), server.URL, time.Minute) }
		test(t, newFixture(t, open))
	})
}

func newFixture(t *testing.T, open func() (*Store, error)) *fixture {
	s, err := open()
	check(t, err)
	f := &fixture{Store: s, t: t, open: open}
	t.Cleanup(func() { _ = f.Close() }) // The test may have closed the store.
	return f
}

// reopen closes the store and opens it again, as a server's restart would.
func (f *fixture) reopen() {
	f.t.Helper()
	check(f.t, f.Close())
	s, err := f.open()
	check(f.t, err)
	f.Store = s
}

// submission returns a job of Alice's.
func submission(id string) Submission {
	return Submission{
		ID:      id,
		Owner:   alice,
		Method:  method,
		Digest:  "digest of " + id,
		Request: []byte("request of " + id),
	}
}

func (f *fixture) submit(n Submission) Job {
	f.t.Helper()
	j, err := f.Submit(f.t.Context(), n, roomy)
	check(f.t, err)
	return j
}

func (f *fixture) job(id string) Job {
	f.t.Helper()
	j, err := f.Job(f.t.Context(), alice, id)
	check(f.t, err)
	return j
}

// take does what River does when it hands work to a worker. The step of a whole job is "", and its child is 0.
func (f *fixture) take(job, step string, child int) Ticket {
	f.t.Helper()
	id := f.number("SELECT id FROM mergerlab_tickets WHERE job = $1 AND step = $2 AND child = $3", job, step, child)
	f.execute("UPDATE river_job SET state = 'running' WHERE id = $1", id)
	ticket, err := f.Ticket(f.t.Context(), id)
	check(f.t, err)
	return ticket
}

// start takes a job's ticket, and marks the job as running.
func (f *fixture) start(job string) Ticket {
	f.t.Helper()
	ticket := f.take(job, "", 0)
	check(f.t, f.Start(f.t.Context(), ticket))
	return ticket
}

// rescue treats a ticket's worker as dead.
func (f *fixture) rescue(ticket Ticket, maxCrashes int32) {
	f.t.Helper()
	beats, err := f.Leases(f.t.Context())
	check(f.t, err)
	givenUp := Outcome{State: Failed, Message: []byte("given up")}
	check(f.t, f.Rescue(f.t.Context(), ticket, beats[ticket.ID], maxCrashes, givenUp))
}

func (f *fixture) execute(statement string, args ...any) {
	f.t.Helper()
	_, err := f.writer.ExecContext(f.t.Context(), statement, args...)
	check(f.t, err)
}

func (f *fixture) number(query string, args ...any) int64 {
	f.t.Helper()
	var n int64
	check(f.t, f.writer.QueryRowContext(f.t.Context(), query, args...).Scan(&n))
	return n
}

// wantRows checks how many rows a table has, or the part of it that a WHERE clause selects.
func (f *fixture) wantRows(from string, want int64) {
	f.t.Helper()
	equal(f.t, "the number of rows in "+from, f.number("SELECT count(*) FROM "+from), want)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func equal[T comparable](t *testing.T, what string, got, want T) {
	t.Helper()
	if got != want {
		t.Errorf("%s is %+v, want %+v", what, got, want)
	}
}

func wantCode(t *testing.T, what string, err error, want codes.Code) {
	t.Helper()
	if status.Code(err) != want {
		t.Errorf("%s gives %v, want %v", what, err, want)
	}
}
