package jobs

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"
	"strings"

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

// service answers the calls of the job service.
type service struct {
	jobsv1.UnimplementedJobServiceServer
	*Engine
}

// Register adds the job service, and the standard service for operations, to a server.
func (e *Engine) Register(registrar grpc.ServiceRegistrar) {
	jobs := service{Engine: e}
	jobsv1.RegisterJobServiceServer(registrar, jobs)
	longrunningpb.RegisterOperationsServer(registrar, operations{jobs: jobs})
}

func (s service) SubmitJob(ctx context.Context, r *jobsv1.SubmitJobRequest) (*longrunningpb.Operation, error) {
	submission, err := s.readSubmission(ctx, r)
	if err != nil {
		return nil, err
	}
	j, err := s.store.Submit(ctx, submission, s.MaxQueue)
	if err != nil {
		return nil, err
	}
	return s.whole(ctx, j)
}

// readSubmission checks the request within a submission, and returns the job to store.
func (s service) readSubmission(ctx context.Context, r *jobsv1.SubmitJobRequest) (store.Submission, error) {
	var none store.Submission
	requestType := r.GetRequest().MessageName()
	method := scenario.MethodOf(requestType)
	if method == "" {
		return none, fault.Invalid("request",
			"%s is not the request of a model method, as mergerlab.platform.v1.SimulateMergerRequest is",
			text.Quote(string(requestType)))
	}
	if r.GetRequestId() != text.Printable(r.GetRequestId()) {
		return none, fault.Invalid("request_id", "it must have no control characters")
	}
	request := s.methods[method].NewRequest()
	if err := r.GetRequest().UnmarshalTo(request); err != nil {
		return none, fault.Invalid("request", "its bytes are not of its type: %s", err)
	}
	uploads, err := uploadsIn(request)
	if err != nil {
		return none, err
	}
	if err := server.Validate(request); err != nil {
		return none, err
	}

	// The encoding is deterministic, so that a repeated request has the same digest.
	encoded, err := proto.MarshalOptions{Deterministic: true}.Marshal(request)
	if err != nil {
		return none, err
	}
	trace := propagation.MapCarrier{}
	propagation.TraceContext{}.Inject(ctx, trace)
	return store.Submission{
		ID:        strings.ToLower(rand.Text()),
		Owner:     server.Owner(ctx),
		RequestID: r.GetRequestId(),
		Method:    method,
		Trace:     trace["traceparent"],
		Digest:    fmt.Sprintf("%s %x", method, sha256.Sum256(encoded)),
		Request:   encoded,
		Uploads:   slices.Collect(maps.Keys(uploads)),
	}, nil
}

// callersJob returns the job that a field of a request names, if the job belongs to the caller.
func (e *Engine) callersJob(ctx context.Context, field, name string) (store.Job, error) {
	id, err := idOf(field, name, jobPrefix)
	if err != nil {
		return store.Job{}, err
	}
	return e.store.Job(ctx, server.Owner(ctx), id)
}

func (s service) GetJob(ctx context.Context, r *jobsv1.GetJobRequest) (*longrunningpb.Operation, error) {
	j, err := s.callersJob(ctx, "name", r.GetName())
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
	if err != nil {
		return nil, err
	}
	response := new(jobsv1.ListJobsResponse)
	if len(list) > page.Size {
		list = list[:page.Size]
		last := list[page.Size-1]
		response.NextPageToken = pageAfter(last.Created, last.ID)
	}
	for _, j := range list {
		o, err := s.brief(j)
		if err != nil {
			return nil, err
		}
		response.Operations = append(response.Operations, o)
	}
	return response, nil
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
	if err != nil {
		return nil, err
	}
	if err := s.store.Delete(ctx, server.Owner(ctx), id); err != nil {
		return nil, err
	}
	return new(emptypb.Empty), nil
}
