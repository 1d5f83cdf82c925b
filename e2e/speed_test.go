//go:build linux

package e2e

import (
	"fmt"
	"net/http"
	"runtime"
	"slices"
	"testing"
	"time"

	"golang.org/x/sys/unix"
	"google.golang.org/grpc/health/grpc_health_v1"

	"github.com/mergerlab/mergerlab/internal/pgtest"
	"github.com/mergerlab/mergerlab/internal/server"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// onCore starts a worker that the system keeps on one core.
func onCore(b *testing.B, store backend, core int) node {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	var all, one unix.CPUSet
	one.Set(core)
	check(b, unix.SchedGetaffinity(0, &all))
	check(b, unix.SchedSetaffinity(0, &one))
	defer func() { check(b, unix.SchedSetaffinity(0, &all)) }()
	return connect(b, start(b, 2, nil, "mergerlab", store.flags()...), server.Client{})
}

// BenchmarkTwoWorkers times the search of the capital game's large market on one worker and then on two.
func BenchmarkTwoWorkers(b *testing.B) {
	store, s := backend{postgres: pgtest.Start(b, 0)}, example(b, "capital-search", "demand.scale=30")
	first := onCore(b, store, 0)
	var seconds [2]float64
	for b.Loop() {
		start := time.Now()
		want := first.wait(first.submit(s)).GetResponse().GetValue()
		seconds[0] += time.Since(start).Seconds()
		second := onCore(b, store, 1)
		start = time.Now()
		first.requireResult(first.submit(s), want)
		seconds[1] += time.Since(start).Seconds()
		second.stop(b)
	}
	b.ReportMetric(seconds[0]/float64(b.N), "s-one")
	b.ReportMetric(seconds[1]/float64(b.N), "s-two")
	b.ReportMetric(seconds[0]/seconds[1], "speed-up")
}

// BenchmarkAnswersWhileBusy times each kind of small call while jobs and a direct call keep every core busy.
func BenchmarkAnswersWhileBusy(b *testing.B) {
	for _, name := range []string{"sqlite", "postgres"} {
		b.Run(name, func(b *testing.B) {
			store := backend{dir: b.TempDir()}
			if name == "postgres" {
				store = backend{postgres: pgtest.Start(b, 0)}
			}
			n := store.serve(b, "--lease=15s")
			job := n.submit(endless(b))
			n.submit(example(b, "retail-estimate", "bootstrap={replication_count: 5000}"))
			n.submit(example(b, "radio-largest", "validate_only="))
			defer n.occupy(b, func() bool { used, _ := cpu(b, n.process); return used > 4*time.Second })()
			calls := map[string]func(){
				"readyz":      func() { fetch(b, n.process, "/readyz", nil, http.StatusOK) },
				"rest-status": func() { fetch(b, n.process, "/v1/"+job, nil, http.StatusOK) },
				"grpc-health": func() {
					must(grpc_health_v1.NewHealthClient(n.conn).Check(b.Context(), new(grpc_health_v1.HealthCheckRequest)))
				},
				"grpc-status": func() { must(n.GetJob(b.Context(), &jobsv1.GetJobRequest{Name: job})) },
			}
			times := map[string][]float64{}
			before, _ := cpu(b, n.process)
			for b.Loop() {
				for kind, call := range calls {
					time.Sleep(10 * time.Millisecond)
					start := time.Now()
					call()
					times[kind] = append(times[kind], time.Since(start).Seconds()*1e3)
				}
			}
			used, _ := cpu(b, n.process)
			b.ReportMetric((used-before).Seconds()/b.Elapsed().Seconds(), "cores-busy")
			for kind, list := range times {
				slices.Sort(list)
				b.ReportMetric(list[len(list)*99/100], fmt.Sprint("ms-p99-", kind))
			}
		})
	}
}
