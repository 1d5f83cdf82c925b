package api

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"
	"time"

	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/jobs"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/report"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

var (
	rounds   = flag.Int("rounds", 0, "generate this many requests from each example; by default 60, or 8 with -short")
	first    = flag.Int("first", 0, "the number of the first of those requests")
	deadline = flag.Duration("deadline", 150*time.Millisecond, "cancel each of them after this time")
	grace    = flag.Duration("grace", time.Minute, "take one for hung if it is still running this long after that")
)

func eachRound(f func(round int, m *mutator)) {
	for round := range cmp.Or(*rounds, map[bool]int{true: 8, false: 60}[testing.Short()]) {
		f(*first+round, &mutator{Rand: rand.New(rand.NewPCG(uint64(*first+round), 1))})
	}
}

// attempt makes a call with a deadline and a GiB of memory. It fails unless the answer is a result, a refusal or a
// cancellation. The server's last defence against a NaN counts as a failure too.
func attempt(t *testing.T, pool *budget.Pool, caller *server.Local, method string, request proto.Message, what string) (response proto.Message, err error) {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), *deadline)
	defer cancel()
	ctx, free, err := pool.Open(ctx, proto.Size(request))
	must(t, err)
	defer free()
	done := make(chan struct{})
	go func() {
		defer close(done)
		response, err = caller.Call(ctx, method, request)
	}()
	select {
	case <-done:
	case <-time.After(*deadline + *grace):
		stacks := make([]byte, 1<<15)
		t.Fatalf("%s hangs\n%s", what, stacks[:runtime.Stack(stacks, true)])
	}
	if code := status.Code(err); code == codes.Internal || code == codes.Unknown || strings.Contains(fmt.Sprint(err), "at these numbers the result") {
		t.Errorf("%s: %v", what, err)
	}
	return response, err
}

func packed(t *testing.T, m proto.Message) *anypb.Any {
	a, err := anypb.New(m)
	must(t, err)
	return a
}

// Each request is an example with up to three changes, which include NaN, infinities, empty lists and lists
// of the wrong length. Some of the results go on to a report, with and without changes of their own.
func TestGeneratedRequestsGetAResultOrARefusal(t *testing.T) {
	pool, reports := budget.NewPool(t.Context(), 1<<30), server.NewLocal(report.Service{}.Register)
	tally := map[codes.Code]int{}
	for _, example := range scenario.Examples() {
		t.Run(example.Name, func(t *testing.T) {
			s := load(t, example.Name)
			rewrite(t, s, func(_ testing.TB, g grid) *commonv1.Table {
				if !g.hasHeader() {
					return &commonv1.Table{Data: g.text(',', false)}
				}
				return &commonv1.Table{Columns: g.columns()}
			})
			_, _ = attempt(t, pool, local, s.Method.Path(), s.Method.NewRequest(), "an empty request")
			eachRound(func(round int, m *mutator) {
				request := proto.Clone(s.Request)
				for range 1 + m.IntN(5)/2 {
					m.mutate(request)
				}
				what := func() string { return fmt.Sprintf("request %d (%s)", round, strings.Join(m.log, "; ")) }
				response, err := attempt(t, pool, local, s.Method.Path(), request, what())
				if tally[status.Code(err)]++; err != nil || round%4 > 0 {
					return
				}
				for range m.IntN(4) {
					m.mutate(response)
				}
				_, _ = attempt(t, pool, reports, reportsv1.ReportService_CreateReport_FullMethodName,
					&reportsv1.CreateReportRequest{Request: packed(t, request), Response: packed(t, response), IncludeInputs: true}, "the report of "+what())
			})
		})
	}
	if t.Log(tally); tally[codes.OK] == 0 || tally[codes.InvalidArgument] == 0 {
		t.Error("the requests must include both valid and invalid ones")
	}
}

func TestGeneratedCallsAboutJobsGetAnAnswerOrARefusal(t *testing.T) {
	jobStore, err := store.OpenDir(t.Context(), t.TempDir())
	must(t, err)
	defer jobStore.Close()
	pool := budget.NewPool(t.Context(), 1<<30)
	caller := server.NewLocal(jobs.New(jobStore, jobs.Settings{MaxQueue: 1000, MaxCrashes: 1, Lease: time.Minute, Memory: pool}, services...).Register)
	submission := &jobsv1.SubmitJobRequest{Request: packed(t, load(t, "coffee").Request)}
	job, err := caller.Call(t.Context(), jobsv1.JobService_SubmitJob_FullMethodName, submission)
	must(t, err)
	methods := jobsv1.File_mergerlab_jobs_v1_service_proto.Services().Get(0).Methods()
	for k := range methods.Len() {
		method := scenario.Method{MethodDescriptor: methods.Get(k)}
		eachRound(func(round int, m *mutator) {
			request := method.NewRequest()
			if name := method.Input().Fields().ByName("name"); name != nil {
				request.ProtoReflect().Set(name, job.ProtoReflect().Get(job.ProtoReflect().Descriptor().Fields().ByName("name")))
			} else if method.Name() == "SubmitJob" {
				request = proto.Clone(submission)
			}
			m.mutate(request)
			if !method.IsStreamingServer() {
				_, _ = attempt(t, pool, caller, method.Path(), request, fmt.Sprintf("%s %d (%s)", method.Name(), round, m.log))
			}
		})
	}
}
