//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"os"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"google.golang.org/grpc/codes"

	"github.com/mergerlab/mergerlab/internal/pgtest"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

func (b backend) connect(t testing.TB) *pgx.Conn {
	conn := must(pgx.Connect(t.Context(), b.postgres.URL))
	t.Cleanup(func() { conn.Close(t.Context()) })
	return conn
}

// After a failover the old connections never answer, while new ones do.
func TestAJobOutlastsConnectionsThatFallSilent(t *testing.T) {
	b := backend{postgres: pgtest.Start(t, 0)}
	n, conn := b.serve(t), b.connect(t)
	want, job := must(n.direct(search(t))), n.submit(search(t))
	n.await(job, "some children finish", someChildren)
	// The server is paused so that none of the test's own PostgreSQL processes is stopped while it holds a lock.
	n.freeze(t)
	time.Sleep(200 * time.Millisecond)
	var idle string
	check(t, conn.QueryRow(t.Context(), "SELECT string_agg(pid::text, ' ') FROM pg_stat_activity WHERE state = 'idle' AND query NOT ILIKE 'listen%'").Scan(&idle))
	for _, id := range strings.Fields(idle) {
		check(t, syscall.Kill(must(strconv.Atoi(id)), syscall.SIGSTOP))
		defer func() { check(t, syscall.Kill(must(strconv.Atoi(id)), syscall.SIGCONT)) }()
	}
	check(t, n.cmd.Process.Signal(syscall.SIGCONT))
	n.await(job, "it ends", func(m *jobsv1.JobMetadata) bool { return m.GetEndTime() != nil })
	n.requireResult(job, want)
}

func requireOneAttempt(t *testing.T, n node, job string) {
	t.Helper()
	time.Sleep(2 * time.Second)
	if m := metadata(must(n.GetJob(t.Context(), &jobsv1.GetJobRequest{Name: job}))); m.GetAttemptCount() != 1 || !isRunning(m) {
		t.Error(m)
	}
}

func TestALiveJobIsNotTakenOverWhileItCannotWrite(t *testing.T) {
	b := backend{postgres: pgtest.Start(t, 0)}
	n := b.serve(t)
	job, watcher := n.submit(endless(t)), b.serve(t, "--workers=0")
	n.await(job, "it starts", isRunning)
	b.postgres.SQL(`CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE TRIGGER refuse BEFORE UPDATE ON mergerlab_tickets FOR EACH ROW EXECUTE FUNCTION refuse();`)
	time.Sleep(4 * time.Second) // Longer than the lease.
	// The worker is slower than the watcher to find that writes work again.
	n.freeze(t)
	b.postgres.SQL("DROP TRIGGER refuse ON mergerlab_tickets")
	time.Sleep(time.Second)
	check(t, n.cmd.Process.Signal(syscall.SIGCONT))
	requireOneAttempt(t, watcher, job)
}

func TestSubmissionsThatWaitForALockHoldUpNothingElse(t *testing.T) {
	b := backend{postgres: pgtest.Start(t, 0)}
	n, conn := b.serve(t), b.connect(t)
	job, watcher := n.submit(endless(t)), b.serve(t, "--workers=0")
	n.await(job, "it starts", isRunning)
	must(conn.Exec(t.Context(), "BEGIN; UPDATE mergerlab_format SET version = version"))
	var waiting sync.WaitGroup
	for k := range 12 {
		request := submission(example(t, "coffee"), fmt.Sprint(k))
		waiting.Go(func() { _, _ = n.SubmitJob(t.Context(), request) }) // One may run out of patience.
	}
	time.Sleep(4 * time.Second)
	fetch(t, n.process, "/readyz", nil, http.StatusOK)
	must(conn.Exec(t.Context(), "COMMIT"))
	waiting.Wait()
	requireOneAttempt(t, watcher, job)
}

func TestChildrenThatKeepKillingHelpersAreLeftToTheirParent(t *testing.T) {
	b := backend{postgres: pgtest.Start(t, 0)}
	n, conn := b.serve(t, "--workers=1"), b.connect(t)
	tickets := func(condition string) (count int) {
		check(t, conn.QueryRow(t.Context(), "SELECT count(*) FROM mergerlab_tickets WHERE step <> '' AND "+condition).Scan(&count))
		return count
	}
	job := n.submit(endless(t))
	for range 2 {
		eventually(t, time.Minute, "only the parent's process has a child", func() bool { return tickets("beat > 0") == 1 })
		if tickets("beat = 0") < 50 {
			t.Fatal("the children have left the queue too soon")
		}
		helper := b.serve(t, "--workers=2")
		eventually(t, time.Minute, "the helper has two more", func() bool { return tickets("beat > 0") == 3 })
		helper.kill()
	}
	eventually(t, time.Minute, "the queue is empty", func() bool { return tickets("beat = 0") == 0 })
	requireOneAttempt(t, n, job)
}

func TestAFrozenServiceHoldsUpNoCallAboutJobs(t *testing.T) {
	b, flags := backend{postgres: pgtest.Start(t, 0)}, []string{"--grpc", anyPort, "--metrics", anyPort}
	frozen, well := start(t, 2, nil, "mergerlab-platform", append(flags, "--database", b.postgres.URL)...), start(t, 2, nil, "mergerlab-retail", append(flags, "--database", b.postgres.URL)...)
	gateway := start(t, 1, nil, "mergerlab-gateway", "--http", anyPort, "--platform", frozen.address["grpc"], "--retail", well.address["grpc"], "--dynamicmerger=", "--auction=")
	fetch(t, gateway, "/readyz", nil, http.StatusOK)
	frozen.freeze(t)
	for range 6 {
		fetch(t, gateway, "/v1/uploads", nil, http.StatusOK)
	}
}

func TestNothingIsAcknowledgedOnceTheDataFolderIsGone(t *testing.T) {
	b := backend{dir: t.TempDir()}
	n := b.serve(t)
	check(t, os.RemoveAll(b.dir))
	requireCode(t, failure(n.SubmitJob(t.Context(), submission(example(t, "coffee"), ""))), codes.Unavailable, "job store")
}
