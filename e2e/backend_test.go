//go:build unix

package e2e

import (
	"context"
	"slices"
	"testing"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/anypb"

	"github.com/mergerlab/mergerlab/internal/calltest"
	"github.com/mergerlab/mergerlab/internal/pgtest"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// backend is a job store: a folder, or else a PostgreSQL server.
type backend struct {
	dir      string
	postgres *pgtest.Server
}

func onBothStores(t *testing.T, test func(t *testing.T, b backend)) {
	t.Run("sqlite", func(t *testing.T) { test(t, backend{dir: t.TempDir()}) })
	t.Run("postgres", func(t *testing.T) { test(t, backend{postgres: pgtest.Start(t, 0)}) })
}

// flags are those of mergerlab serve. The lease is short, to keep the tests so.
func (b backend) flags(more ...string) []string {
	flags := []string{"serve", "--grpc", anyPort, "--http", anyPort, "--lease=3s", "--data-dir=" + b.dir}
	if b.postgres != nil {
		flags = append(flags, "--database", b.postgres.URL)
	}
	return slices.Concat(flags, more)
}

// node is a server with a client of its jobs.
type node struct {
	*process
	jobsv1.JobServiceClient
	t    testing.TB
	conn *grpc.ClientConn
}

func (b backend) serve(t testing.TB, flags ...string) node {
	t.Helper()
	return connect(t, start(t, 2, nil, "mergerlab", b.flags(flags...)...), server.Client{})
}

func connect(t testing.TB, p *process, client server.Client) node {
	conn := must(client.Dial(p.address["grpc"]))
	t.Cleanup(func() { conn.Close() })
	return node{p, jobsv1.NewJobServiceClient(conn), t, conn}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func example(t testing.TB, name string, sets ...string) *scenario.Scenario {
	t.Helper()
	return calltest.Load(t, name, "", sets...)
}

// endless takes hours. It has children, of which each takes minutes.
func endless(t testing.TB) *scenario.Scenario {
	return example(t, "capital-search", "investment.max_capital=100", "start_count=50")
}

func submission(s *scenario.Scenario, id string) *jobsv1.SubmitJobRequest {
	return &jobsv1.SubmitJobRequest{Request: must(anypb.New(s.Request)), RequestId: id}
}

func (n node) submit(s *scenario.Scenario) string {
	n.t.Helper()
	job, err := n.SubmitJob(n.t.Context(), submission(s, ""))
	if err != nil {
		n.t.Fatal(err)
	}
	return job.GetName()
}

func metadata(job *longrunningpb.Operation) *jobsv1.JobMetadata {
	return must(job.GetMetadata().UnmarshalNew()).(*jobsv1.JobMetadata)
}

// await waits until a job's metadata meet a condition.
func (n node) await(name, what string, holds func(*jobsv1.JobMetadata) bool) {
	n.t.Helper()
	eventually(n.t, time.Minute, what, func() bool {
		job, err := n.GetJob(n.t.Context(), &jobsv1.GetJobRequest{Name: name})
		return err == nil && holds(metadata(job))
	})
}

func isRunning(m *jobsv1.JobMetadata) bool { return m.GetState() == jobsv1.JobState_JOB_STATE_RUNNING }

func (n node) wait(name string) *longrunningpb.Operation {
	n.t.Helper()
	ctx, cancel := context.WithTimeout(n.t.Context(), 3*time.Minute)
	defer cancel()
	job, err := n.WaitJob(ctx, &jobsv1.WaitJobRequest{Name: name})
	if err != nil || !job.GetDone() {
		n.t.Fatal(job, err)
	}
	return job
}

// direct returns the bytes of a call's response.
func (n node) direct(s *scenario.Scenario) ([]byte, error) {
	response := s.Method.NewResponse()
	err := n.conn.Invoke(n.t.Context(), s.Method.Path(), s.Request, response)
	return must(proto.MarshalOptions{Deterministic: true}.Marshal(response)), err
}

// requireResult waits for a job, and compares the bytes of its response.
func (n node) requireResult(name string, want []byte) *jobsv1.JobMetadata {
	n.t.Helper()
	job := n.wait(name)
	if job.GetResponse() == nil || !slices.Equal(job.GetResponse().GetValue(), want) {
		n.t.Errorf("the result of %v differs: %v", metadata(job), job.GetError())
	}
	return metadata(job)
}

func requireCode(t testing.TB, err error, code codes.Code, parts ...string) {
	t.Helper()
	if status.Code(err) != code {
		t.Errorf("got %v, want %s", err, code)
	}
	requireContains(t, status.Convert(err).Message(), parts...)
}

func failure[T any](_ T, err error) error { return err }
