//go:build unix

package e2e

import (
	"encoding/json"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"
	"google.golang.org/protobuf/types/known/durationpb"

	"github.com/mergerlab/mergerlab/examples"
	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/pgtest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	commonv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/common/v1"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

func TestJobsAreSubmittedOnceListedWatchedAndDeleted(t *testing.T) {
	onBothStores(t, func(t *testing.T, b backend) {
		n, ctx, coffee := b.serve(t), t.Context(), example(t, "coffee")
		standard := longrunningpb.NewOperationsClient(n.conn)
		first := must(n.SubmitJob(ctx, submission(coffee, "it's; --mine"))).GetName()
		n.requireResult(first, must(n.direct(coffee)))
		if again := must(n.SubmitJob(ctx, submission(coffee, "it's; --mine"))); again.GetName() != first || again.GetResponse() == nil {
			t.Error(again)
		}
		requireCode(t, failure(n.SubmitJob(ctx, submission(example(t, "magazines"), "it's; --mine"))), codes.AlreadyExists, first)
		requireCode(t, failure(n.SubmitJob(ctx, submission(coffee, "\x00"))), codes.InvalidArgument, "control characters")
		requireCode(t, failure(n.SubmitJob(ctx, submission(example(t, "coffee", "products="), ""))), codes.InvalidArgument, "products")
		requireCode(t, failure(n.SubmitJob(ctx, &jobsv1.SubmitJobRequest{Request: must(anypb.New(new(jobsv1.GetJobRequest)))})), codes.InvalidArgument, "not the request of a model")

		bad := example(t, "coffee", "mergers[0].firms[1]=Nobody")
		failed := n.wait(n.submit(bad))
		if want := status.Convert(failure(n.direct(bad))).Proto(); !proto.Equal(failed.GetError(), want) || len(want.GetDetails()) == 0 {
			t.Error(failed)
		}

		long := n.submit(endless(t))
		stream := must(n.WatchJob(ctx, &jobsv1.WatchJobRequest{Name: long}))
		for metadata(must(stream.Recv())).GetPhase() != "policies" {
			continue
		}
		if job := must(standard.WaitOperation(ctx, &longrunningpb.WaitOperationRequest{Name: long, Timeout: durationpb.New(time.Millisecond)})); job.GetDone() {
			t.Error(job)
		}
		var listed []string
		for request := (&longrunningpb.ListOperationsRequest{PageSize: 2}); len(listed) == 0 || request.GetPageToken() != ""; {
			page := must(standard.ListOperations(ctx, request))
			for _, job := range page.GetOperations() {
				listed = append(listed, job.GetName())
			}
			request.PageToken = page.GetNextPageToken()
		}
		unfinished := must(standard.ListOperations(ctx, &longrunningpb.ListOperationsRequest{Filter: "done = false"})).GetOperations()
		if !slices.Equal(listed, []string{long, failed.GetName(), first}) || len(unfinished) != 1 {
			t.Error(listed, unfinished)
		}
		requireCode(t, failure(n.ListJobs(ctx, &jobsv1.ListJobsRequest{PageToken: "x"})), codes.InvalidArgument, "page_token")

		for _, name := range []string{long, first} {
			must(standard.CancelOperation(ctx, &longrunningpb.CancelOperationRequest{Name: name}))
		}
		last := must(stream.Recv())
		for !last.GetDone() {
			last = must(stream.Recv())
		}
		if last.GetError().GetCode() != int32(codes.Canceled) || must(standard.GetOperation(ctx, &longrunningpb.GetOperationRequest{Name: first})).GetResponse() == nil {
			t.Error(last)
		}
		must(standard.DeleteOperation(ctx, &longrunningpb.DeleteOperationRequest{Name: first}))
		requireCode(t, failure(n.GetJob(ctx, &jobsv1.GetJobRequest{Name: first})), codes.NotFound)
		n.stop(t)
	})
}

func TestJobsWorkByRESTAndTheCommandLine(t *testing.T) {
	n := backend{dir: t.TempDir()}.serve(t)
	body, _ := fetch(t, n.process, "/v1/operations", submission(example(t, "magazines"), ""), http.StatusOK)
	var job struct{ Name string }
	if err := json.Unmarshal([]byte(body), &job); err != nil {
		t.Fatal(err)
	}
	body, _ = fetch(t, n.process, "/v1/"+job.Name+":watch", nil, http.StatusOK)
	requireContains(t, body, `"JOB_STATE_SUCCEEDED"`, `"is_maximum_before"`)
	body, _ = fetch(t, n.process, "/v1/"+job.Name+":wait", new(jobsv1.WaitJobRequest), http.StatusOK)
	requireContains(t, body, `"done":true`, `"is_maximum_before":false`)
	body, _ = fetch(t, n.process, "/v1/operations?page_size=1&done=true", nil, http.StatusOK)
	requireContains(t, body, job.Name)
	send(t, http.DefaultClient, "DELETE http://"+n.address["http"]+"/v1/"+job.Name, nil, nil, http.StatusOK)
	fetch(t, n.process, "/v1/"+job.Name, nil, http.StatusNotFound)

	at, table := "--server="+n.address["grpc"], filepath.Join(t.TempDir(), "coffee.csv")
	if err := os.WriteFile(table, must(fs.ReadFile(examples.Files, "data/coffee.csv")), 0o600); err != nil {
		t.Fatal(err)
	}
	upload := mergerlab(t, nil, 0, "uploads", "add", table, at)
	name := mergerlab(t, nil, 0, "jobs", "submit", "--example=coffee", "--set=products={upload: "+upload+"}", at)
	if got := mergerlab(t, nil, 0, "jobs", "wait", name, at); got != mergerlab(t, nil, 0, "run", "--example=coffee") {
		t.Error(got)
	}
	requireContains(t, mergerlab(t, nil, 0, "jobs", "get", name, at), "succeeded", "2 of 2 finished")
	requireContains(t, mergerlab(t, nil, 0, "jobs", "list", at)+mergerlab(t, nil, 0, "uploads", "list", at), name, upload)
	requireContains(t, mergerlab(t, nil, 2, "run", "--example=coffee", "--set=products={upload: "+upload+"}"), "--server")
	requireContains(t, mergerlab(t, nil, 2, "jobs", "wait", n.submit(example(t, "coffee", "mergers[0].firms[1]=Bria")), at), `did you mean "Brio"?`)
	requireContains(t, mergerlab(t, nil, 3, "jobs", "wait", n.submit(example(t, "magazines", "mergers[0].firms=[ASV, BMK]", "solver.starts=1")), at), "NOT_CONVERGED")
	long := n.submit(endless(t))
	requireContains(t, mergerlab(t, nil, 1, "jobs", "wait", long, "--timeout=50ms", at), "goes on")
	requireContains(t, mergerlab(t, nil, 0, "jobs", "cancel", long, at)+mergerlab(t, nil, 1, "jobs", "wait", long, at), "the job was cancelled")
	mergerlab(t, nil, 0, "jobs", "delete", long, at)
	requireContains(t, mergerlab(t, nil, 2, "jobs", "get", long, at), "no such job")
}

func coffeeUpload(t testing.TB, n node) (name string, s *scenario.Scenario) {
	table := &commonv1.Table{Data: must(fs.ReadFile(examples.Files, "data/coffee.csv")), Filename: "coffee.csv"}
	name = must(n.CreateUpload(t.Context(), &jobsv1.CreateUploadRequest{Table: table})).GetName()
	return name, example(t, "coffee", "products={upload: "+name+"}")
}

func TestUploadsAndResultsAreKeptUntilTheyAreTooOld(t *testing.T) {
	calltest.Long(t)
	onBothStores(t, func(t *testing.T, b backend) {
		n, ctx := b.serve(t, "--workers=0", "--max-age=1s"), t.Context()
		want := must(n.direct(example(t, "coffee")))
		upload, s := coffeeUpload(t, n) // It lasts only a second, until a job needs it.
		job := n.submit(s)
		if again, _ := coffeeUpload(t, n); again != upload || !slices.Equal(must(n.direct(s)), want) {
			t.Error(again, upload)
		}
		requireCode(t, failure(n.DeleteUpload(ctx, &jobsv1.DeleteUploadRequest{Name: upload})), codes.FailedPrecondition, job)
		requireCode(t, failure(n.SubmitJob(ctx, submission(example(t, "coffee", "products={upload: uploads/other}"), ""))), codes.NotFound, "uploads/other")

		// What is unfinished outlasts a later job that has ended.
		ended := n.submit(s)
		must(n.CancelJob(ctx, &jobsv1.CancelJobRequest{Name: ended}))
		eventually(t, 10*time.Second, "a result expires", func() bool { return failure(n.GetJob(ctx, &jobsv1.GetJobRequest{Name: ended})) != nil })
		n.stop(t)
		n = b.serve(t, "--max-age=2s")
		if m := n.requireResult(job, want); m.GetExpireTime().AsTime().Sub(m.GetEndTime().AsTime()) != 2*time.Second {
			t.Error(m)
		}
		eventually(t, 10*time.Second, "the upload expires", func() bool { return len(must(n.ListUploads(ctx, new(jobsv1.ListUploadsRequest))).GetUploads()) == 0 })
	})
}

// manyMarkets repeats an example's table as several markets, after an edit to the last.
func manyMarkets(t testing.TB, name string, count int, edit *strings.Replacer, sets ...string) *scenario.Scenario {
	header, rows, _ := strings.Cut(strings.TrimSpace(string(must(fs.ReadFile(examples.Files, "data/"+name+".csv")))), "\n")
	table := "market," + header
	for k := range count {
		if k == count-1 {
			rows = edit.Replace(rows)
		}
		table += strings.ReplaceAll("\n"+rows, "\n", "\n"+strings.Repeat("m", k+1)+",")
	}
	s := example(t, name, sets...)
	products := s.Request.ProtoReflect().Descriptor().Fields().ByName("products")
	s.Request.ProtoReflect().Get(products).Message().Interface().(*commonv1.Table).Data = []byte(table)
	return s
}

func TestFannedOutWorkGivesTheBytesOfOneProcess(t *testing.T) {
	calltest.Long(t)
	const regimes = "regimes=[{policy: {ownership_cap: 1}}, {policy: {ownership_cap: 2}}"
	same := strings.NewReplacer()
	cases := map[string]*scenario.Scenario{
		"markets, of which one fails": manyMarkets(t, "magazines", 9, strings.NewReplacer("250000.000000,307968", "1e-300,1e100")),
		"equilibria":                  manyMarkets(t, "five-platforms", 3, same, "solver.starts=2"),
		"allocations":                 manyMarkets(t, "tipping", 3, same),
		"markets and then draws":      example(t, "publishing-merger", "markets=[2010Q3, 2010Q4]", "bootstrap.draw_count=70"),
		"value draws":                 example(t, "auction-withholding"),
		"policies":                    example(t, "capital-policies", "investment.max_capital=12"),
		"radio markets":               example(t, "radio-caps", regimes+"]", "simulation={paths: 50}"),
		"regimes":                     example(t, "radio-caps", regimes+", {policy: {ownership_cap: 3}}]", "simulation={paths: 50}"),
		"values and then regimes":     example(t, "radio-estimation", "path_count=10", "degree=1", "counterfactual.market_names=Holt 1"),
		"starts and then draws":       example(t, "station-values", "cash_flow.simulation_count=20", "draw_count=2"),
		"a policy's bootstrap":        example(t, "retail-policy", "efficiency=", "bootstrap={replication_count: 4}"),
		"a model's bootstrap": example(t, "retail-estimate", "efficiency={market_effects: none, start_count: 1}", "costs={inequality_count: 100, path_count: 10}",
			"bootstrap={replication_count: 4}", "keep_replicates=true"),
	}
	onBothStores(t, func(t *testing.T, b backend) {
		nodes := []node{b.serve(t)}
		if b.postgres != nil {
			nodes = append(nodes, b.serve(t))
		}
		for name, s := range cases {
			if m := nodes[0].requireResult(nodes[0].submit(s), must(nodes[0].direct(s))); m.GetChildCount() < 2 || m.GetFinishedChildCount() != m.GetChildCount() {
				t.Error(name, m)
			}
		}
		for _, n := range nodes {
			if len(n.logged("child finished")) == 0 {
				t.Error("a worker had no share")
			}
		}
	})
}

func TestOneTraceFollowsAJobFromTheGatewayIntoItsWorker(t *testing.T) {
	database, collector := pgtest.Start(t, 0), newReceiver(t)
	env := []string{"OTEL_EXPORTER_OTLP_ENDPOINT=" + collector.httpURL, "MERGERLAB_DATABASE=" + database.URL}
	retail := start(t, 1, env, "mergerlab-retail", "--grpc", anyPort, "--metrics=")
	gateway := start(t, 1, env, "mergerlab-gateway", "--http", anyPort, "--retail", retail.address["grpc"], "--platform=", "--dynamicmerger=", "--auction=")
	// The job's own service is down, and the job waits for it.
	_, header := fetch(t, gateway, "/v1/operations", submission(example(t, "magazines"), ""), http.StatusOK)
	platform := connect(t, start(t, 1, env, "mergerlab-platform", "--grpc", anyPort, "--metrics="), server.Client{})
	trace := metadata(platform.wait(must(platform.ListJobs(t.Context(), new(jobsv1.ListJobsRequest))).GetOperations()[0].GetName())).GetTraceId()
	for _, p := range []*process{platform.process, gateway, retail} {
		p.stop(t)
	}
	want := []string{
		"mergerlab-platform: solve prices", "mergerlab-platform: job", "mergerlab-retail: mergerlab.jobs.v1.JobService/SubmitJob",
		"mergerlab-gateway: mergerlab.jobs.v1.JobService/SubmitJob", "mergerlab-gateway: POST /v1/operations",
	}
	if got := collector.ancestry(trace, "solve prices"); trace != header.Get("Trace-Id") || !slices.Equal(got, want) {
		t.Errorf("spans %q, want %q", got, want)
	}
}
