//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"google.golang.org/grpc/codes"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/pgtest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// search takes a second or two, in 64 children.
func search(t testing.TB) *scenario.Scenario {
	return example(t, "capital-search", "start_count=1")
}

func someChildren(m *jobsv1.JobMetadata) bool { return m.GetFinishedChildCount() >= 8 }

// requireEachChildOnce looks in the logs of some workers. A kill may come between a child's commit and its record.
func requireEachChildOnce(t *testing.T, nodes ...node) {
	t.Helper()
	var children []int
	for _, n := range nodes {
		for _, r := range n.logged("child finished") {
			children = append(children, r.Child)
		}
	}
	if slices.Sort(children); len(children) < 60 || len(slices.Compact(slices.Clone(children))) != len(children) {
		t.Errorf("these children were finished: %v", children)
	}
}

// freeze returns once every thread of a server has stopped, which may be well after the signal was sent.
func (p *process) freeze(t testing.TB) {
	t.Helper()
	var state syscall.WaitStatus
	err := p.cmd.Process.Signal(syscall.SIGSTOP)
	if err == nil {
		_, err = syscall.Wait4(p.cmd.Process.Pid, &state, syscall.WUNTRACED, nil)
	}
	if err != nil || state.Exited() {
		t.Fatal(err, state)
	}
}

// This test has the default lease.
func TestAJobSurvivesKillingItsWorker(t *testing.T) {
	calltest.Long(t)
	onBothStores(t, func(t *testing.T, b backend) {
		first, began := b.serve(t, "--lease=15s"), time.Now()
		want := must(first.direct(search(t)))
		usual, began := time.Since(began), time.Now()
		job := first.submit(search(t))
		waiter := command(t, nil, "mergerlab", "jobs", "wait", job, "--server", first.address["grpc"])
		if err := waiter.Start(); err != nil {
			t.Fatal(err)
		}
		first.await(job, "some children finish", someChildren)
		first.kill()
		second := b.serve(t, "--lease=15s", "--grpc", first.address["grpc"])
		m := second.requireResult(job, want)
		if t.Logf("it took %s, and usually takes %s", time.Since(began), usual); m.GetAttemptCount() != 2 || time.Since(began) > usual+time.Minute {
			t.Error(m)
		}
		if requireEachChildOnce(t, first, second); waiter.Wait() != nil {
			t.Error("the command line did not outlast the restart")
		}
	})
}

func TestAnotherWorkerTakesOverAndASleeperIsFencedOff(t *testing.T) {
	b := backend{postgres: pgtest.Start(t, 0)}
	sleeper := b.serve(t)
	want, job := must(sleeper.direct(search(t))), sleeper.submit(search(t))
	sleeper.await(job, "it starts", isRunning)
	victim, survivor := b.serve(t), b.serve(t)
	eventually(t, time.Minute, "a second worker helps", func() bool { return len(victim.logged("child finished")) > 0 })
	victim.kill()
	sleeper.freeze(t)
	ended := survivor.requireResult(job, want).GetEndTime().AsTime()
	if err := sleeper.cmd.Process.Signal(syscall.SIGCONT); err != nil {
		t.Fatal(err)
	}
	requireIdle(t, sleeper.process)
	if m := sleeper.requireResult(job, want); !m.GetEndTime().AsTime().Equal(ended) || m.GetFinishedChildCount() != 64 {
		t.Error(m)
	}
}

func TestAShutdownGivesAJobBackAtOnce(t *testing.T) {
	calltest.Long(t)
	onBothStores(t, func(t *testing.T, b backend) {
		flags := []string{"--lease=1h", "--max-crashes=1"}
		first := b.serve(t, flags...)
		job := first.submit(search(t))
		first.await(job, "some children finish", someChildren)
		first.stop(t)
		second := b.serve(t, flags...)
		if ended := second.wait(job); ended.GetResponse() == nil || metadata(ended).GetAttemptCount() != 2 {
			t.Error(ended.GetError(), metadata(ended))
		}
		requireEachChildOnce(t, first, second)
	})
}

func TestNoAcknowledgedJobIsLostOverFiftyKills(t *testing.T) {
	calltest.Long(t)
	onBothStores(t, func(t *testing.T, b backend) {
		const patient = "--max-crashes=100" // No job is to blame for these deaths.
		random, n := rand.New(rand.NewPCG(1, 2)), b.serve(t, patient)
		scenarios := []*scenario.Scenario{example(t, "coffee"), example(t, "magazines"), example(t, "auction-withholding"), example(t, "capital-small")}
		var results [][]byte
		for _, s := range scenarios {
			results = append(results, must(n.direct(s)))
		}
		acknowledged := map[string]int{}
		for range 50 {
			// The time to the kill runs from when the server takes and runs jobs, however slowly it starts.
			k := len(acknowledged) % len(scenarios)
			acknowledged[n.submit(scenarios[k])] = k
			eventually(t, time.Minute, "a job starts", func() bool { return len(n.logged("job started")) > 0 })
			var submitting sync.WaitGroup
			submitting.Go(func() {
				for {
					k = (k + 1) % len(scenarios)
					job, err := n.SubmitJob(t.Context(), submission(scenarios[k], ""))
					if err != nil {
						return
					}
					acknowledged[job.GetName()] = k
					time.Sleep(25 * time.Millisecond)
				}
			})
			time.Sleep(time.Duration(random.IntN(100)) * time.Millisecond)
			n.kill()
			submitting.Wait()
			n = b.serve(t, patient)
		}
		interrupted := 0
		for name, k := range acknowledged {
			if n.requireResult(name, results[k]).GetAttemptCount() > 1 {
				interrupted++
			}
		}
		if t.Logf("%d jobs, of which %d were interrupted", len(acknowledged), interrupted); interrupted < 5 {
			t.Error("that tests too little")
		}
	})
}

func TestADatabaseRestartLosesNothing(t *testing.T) {
	b := backend{postgres: pgtest.Start(t, 0)}
	n := b.serve(t)
	upload, coffee := coffeeUpload(t, n)
	wantCoffee, wantSearch := must(n.direct(coffee)), must(n.direct(search(t)))
	finished := n.wait(n.submit(coffee)).GetName()
	running := n.submit(search(t))
	n.await(running, "some children finish", someChildren)

	b.postgres.Crash()
	requireCode(t, failure(n.SubmitJob(t.Context(), submission(coffee, ""))), codes.Unavailable, "job store")
	must(n.direct(example(t, "coffee")))
	time.Sleep(4 * time.Second) // Longer than the lease.
	health, _ := fetch(t, n.process, "/readyz", nil, http.StatusServiceUnavailable)
	requireContains(t, health, `"jobs":"NOT_SERVING"`, `"platform":"SERVING"`)

	b.postgres.Restart()
	n.await(running, "the store answers", someChildren)
	if m := n.requireResult(running, wantSearch); m.GetAttemptCount() != 1 {
		t.Error(m)
	}
	n.requireResult(finished, wantCoffee)
	n.requireResult(n.submit(coffee), wantCoffee)
	must(n.GetUpload(t.Context(), &jobsv1.GetUploadRequest{Name: upload}))
}

func TestAJobThatAlwaysKillsItsWorkerFailsAlone(t *testing.T) {
	calltest.Long(t)
	onBothStores(t, func(t *testing.T, b backend) {
		flags := []string{"--max-crashes=3", "--lease=2s", "--workers=2"}
		n := b.serve(t, flags...)
		// The innocent one has no children, whose progress would clear its name.
		innocent, poison := n.submit(example(t, "capital-large", "investment.max_capital=32")), n.submit(endless(t))
		for range 3 {
			eventually(t, 2*time.Minute, "the poison starts", func() bool {
				return slices.ContainsFunc(n.logged("job started"), func(r record) bool { return r.Job == poison })
			})
			time.Sleep(100 * time.Millisecond)
			n.kill()
			n = b.serve(t, flags...)
		}
		if job := n.wait(poison); job.GetError().GetCode() != int32(codes.Aborted) || metadata(job).GetState() != jobsv1.JobState_JOB_STATE_FAILED {
			t.Error(job)
		} else {
			requireContains(t, job.GetError().GetMessage(), "its worker died 3 times")
		}
		if job := n.wait(innocent); job.GetResponse() == nil || metadata(job).GetAttemptCount() < 2 {
			t.Error(job.GetError(), metadata(job))
		}
	})
}

// cpu returns the time that some servers have used, and how many programs they have running.
func cpu(t testing.TB, servers ...*process) (used time.Duration, programs int) {
	for _, p := range servers {
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", p.cmd.Process.Pid))
		if err != nil {
			t.Skip("this system does not show a process's time")
		}
		for _, ticks := range strings.Fields(string(stat[strings.LastIndexByte(string(stat), ')'):]))[12:14] {
			used += time.Duration(must(strconv.Atoi(ticks))) * 10 * time.Millisecond
		}
		for _, list := range must(filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", p.cmd.Process.Pid))) {
			ids, _ := os.ReadFile(list) // A thread may have ended.
			programs += len(strings.Fields(string(ids)))
		}
	}
	return used, programs
}

// requireIdle checks that some servers stop working within two seconds. Idle ones poll their queues in bursts, once a
// second, so the measure spans two of those. It starts early enough that work up to the deadline would exceed the bound.
func requireIdle(t testing.TB, servers ...*process) {
	t.Helper()
	const span, share = 2 * time.Second, 0.12
	time.Sleep(1500 * time.Millisecond)
	before, programs := cpu(t, servers...)
	time.Sleep(span)
	if used, _ := cpu(t, servers...); (used-before).Seconds() > share*span.Seconds() || programs > 0 {
		t.Errorf("they used %s in %s, and run %d programs", used-before, span, programs)
	}
}

func TestCancellingFreesEveryWorkerWithinTwoSeconds(t *testing.T) {
	calltest.Long(t)
	onBothStores(t, func(t *testing.T, b backend) {
		n := b.serve(t)
		servers := []*process{n.process}
		if b.postgres != nil {
			servers = append(servers, b.serve(t).process)
		}
		job := n.submit(endless(t))
		// Before that, it would stop by itself at its next write to the store.
		n.await(job, "it has children", func(m *jobsv1.JobMetadata) bool { return m.GetChildCount() > 0 })
		for _, p := range servers {
			before, _ := cpu(t, p)
			eventually(t, time.Minute, "each worker is busy", func() bool { used, _ := cpu(t, p); return used-before > 500*time.Millisecond })
		}
		must(n.CancelJob(t.Context(), &jobsv1.CancelJobRequest{Name: job}))
		requireIdle(t, servers...)
	})
}
