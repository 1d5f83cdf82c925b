package jobs

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"strings"
	"time"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"go.opentelemetry.io/otel/propagation"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/jobs/store"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/text"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

const (
	// A call that waits reads its job again after firstPoll, and ever less often up to lastPoll.
	firstPoll, lastPoll = 5 * time.Millisecond, 250 * time.Millisecond
	// maxWaiting bounds such calls in one process.
	maxWaiting = 500
)

type service struct {
	jobsv1.UnimplementedJobServiceServer
	*Engine
}

// Register adds the job service, and the standard one for operations, to a server.
func (e *Engine) Register(server grpc.ServiceRegistrar) {
	jobsv1.RegisterJobServiceServer(server, service{Engine: e})
	longrunningpb.RegisterOperationsServer(server, operations{jobs: service{Engine: e}})
}

func (s service) SubmitJob(ctx context.Context, r *jobsv1.SubmitJobRequest) (*longrunningpb.Operation, error) {
	trace := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, trace)
	job := store.Submission{ID: strings.ToLower(rand.Text()), Owner: server.Owner(ctx), RequestID: r.GetRequestId(), Trace: trace["traceparent"]}
	if job.Method = scenario.MethodOf(r.GetRequest().MessageName()); job.Method == "" {
		return nil, fault.Invalid("request", "%s is not the request of a model method, as mergerlab.platform.v1.SimulateMergerRequest is", text.Quote(string(r.GetRequest().MessageName())))
	}
	if job.RequestID != text.Printable(job.RequestID) {
		return nil, fault.Invalid("request_id", "it must have no control characters")
	}
	request := s.methods[job.Method].NewRequest()
	if err := r.GetRequest().UnmarshalTo(request); err != nil {
		return nil, fault.Invalid("request", "its bytes are not of its type: %s", err)
	}
	uploads, err := uploadsIn(request)
	if err == nil {
		err = server.Validate(request)
	}
	if err == nil {
		job.Request, err = proto.MarshalOptions{Deterministic: true}.Marshal(request)
	}
	if err != nil {
		return nil, err
	}
	job.Digest = fmt.Sprintf("%s %x", job.Method, sha256.Sum256(job.Request))
	for id := range uploads {
		job.Uploads = append(job.Uploads, id)
	}
	stored, err := s.store.Submit(ctx, job, s.MaxQueue)
	if err != nil {
		return nil, err
	}
	return s.whole(ctx, stored)
}

func (s service) job(ctx context.Context, name string) (store.Job, error) {
	id, err := idOf("name", name, jobPrefix)
	if err != nil {
		return store.Job{}, err
	}
	return s.store.Job(ctx, server.Owner(ctx), id)
}

func (s service) GetJob(ctx context.Context, r *jobsv1.GetJobRequest) (*longrunningpb.Operation, error) {
	j, err := s.job(ctx, r.GetName())
	if err != nil {
		return nil, err
	}
	return s.whole(ctx, j)
}

func (s service) ListJobs(ctx context.Context, r *jobsv1.ListJobsRequest) (*jobsv1.ListJobsResponse, error) {
	page, err := readPage(r)
	if err != nil {
		return nil, err
	}
	list, err := s.store.Jobs(ctx, server.Owner(ctx), r.Done, page)
	response := new(jobsv1.ListJobsResponse)
	for k := 0; err == nil && k < len(list); k++ {
		if k == page.Size {
			response.NextPageToken = pageAfter(list[k-1].Created, list[k-1].ID)
			break
		}
		var o *longrunningpb.Operation
		o, err = s.brief(list[k])
		response.Operations = append(response.Operations, o)
	}
	return response, err
}

// follow calls changed with a job now and after each change. It returns the job once that has ended, the time is
// up or the server stops.
func (s service) follow(ctx context.Context, name string, timeUp <-chan time.Time, changed func(*longrunningpb.Operation) error) (*longrunningpb.Operation, error) {
	defer s.waiting.Add(-1)
	if s.waiting.Add(1) > maxWaiting {
		return nil, fault.Busy("%d calls are waiting for jobs", maxWaiting)
	}
	var last *longrunningpb.Operation
	for wait := firstPoll; ; wait = min(wait*5/4, lastPoll) {
		now, err := s.GetJob(ctx, &jobsv1.GetJobRequest{Name: name})
		if err == nil && !proto.Equal(now, last) {
			last, err = now, changed(now)
		}
		if err != nil || now.GetDone() {
			return now, err
		}
		select {
		case <-time.After(wait):
		case <-timeUp:
			return now, nil
		case <-s.stopping:
			return now, nil
		case <-ctx.Done():
			return nil, status.FromContextError(ctx.Err()).Err()
		}
	}
}

func (s service) WaitJob(ctx context.Context, r *jobsv1.WaitJobRequest) (*longrunningpb.Operation, error) {
	var timeUp <-chan time.Time
	if r.GetTimeout() != nil {
		timeUp = time.After(r.GetTimeout().AsDuration())
	}
	return s.follow(ctx, r.GetName(), timeUp, func(*longrunningpb.Operation) error { return nil })
}

func (s service) WatchJob(r *jobsv1.WatchJobRequest, stream grpc.ServerStreamingServer[longrunningpb.Operation]) error {
	last, err := s.follow(stream.Context(), r.GetName(), nil, stream.Send)
	if err == nil && !last.GetDone() {
		err = status.Error(codes.Unavailable, "the server is stopping; the job is kept, so watch it again")
	}
	return err
}

func (s service) CancelJob(ctx context.Context, r *jobsv1.CancelJobRequest) (*longrunningpb.Operation, error) {
	id, err := idOf("name", r.GetName(), jobPrefix)
	if err != nil {
		return nil, err
	}
	outcome := outcomeOf(status.Error(codes.Canceled, "the job was cancelled"))
	outcome.State = store.Cancelled
	j, err := s.store.Stop(ctx, server.Owner(ctx), id, outcome)
	if err != nil {
		return nil, err
	}
	return s.brief(j)
}

func (s service) DeleteJob(ctx context.Context, r *jobsv1.DeleteJobRequest) (*emptypb.Empty, error) {
	id, err := idOf("name", r.GetName(), jobPrefix)
	if err == nil {
		err = s.store.Delete(ctx, server.Owner(ctx), id)
	}
	return new(emptypb.Empty), err
}
