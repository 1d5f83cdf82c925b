package jobs

import (
	"context"
	"strings"

	"cloud.google.com/go/longrunning/autogen/longrunningpb"
	"google.golang.org/protobuf/types/known/emptypb"

	"github.com/mergerlab/mergerlab/internal/fault"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// operations is the standard service google.longrunning.Operations, for the clients that know it. It passes each
// call to the job service.
type operations struct {
	longrunningpb.UnimplementedOperationsServer
	jobs service
}

func (o operations) GetOperation(ctx context.Context, r *longrunningpb.GetOperationRequest) (*longrunningpb.Operation, error) {
	return o.jobs.GetJob(ctx, &jobsv1.GetJobRequest{Name: r.GetName()})
}

func (o operations) ListOperations(
	ctx context.Context, r *longrunningpb.ListOperationsRequest,
) (*longrunningpb.ListOperationsResponse, error) {
	request := &jobsv1.ListJobsRequest{PageSize: r.GetPageSize(), PageToken: r.GetPageToken()}
	switch strings.ReplaceAll(r.GetFilter(), " ", "") {
	case "":
	case "done=true":
		request.Done = new(true)
	case "done=false":
		request.Done = new(false)
	default:
		return nil, fault.Invalid("filter", "it must be done=true, done=false or empty")
	}
	page, err := o.jobs.ListJobs(ctx, request)
	if err != nil {
		return nil, err
	}
	return &longrunningpb.ListOperationsResponse{
		Operations:    page.GetOperations(),
		NextPageToken: page.GetNextPageToken(),
	}, nil
}

func (o operations) WaitOperation(ctx context.Context, r *longrunningpb.WaitOperationRequest) (*longrunningpb.Operation, error) {
	return o.jobs.WaitJob(ctx, &jobsv1.WaitJobRequest{Name: r.GetName(), Timeout: r.GetTimeout()})
}

func (o operations) CancelOperation(ctx context.Context, r *longrunningpb.CancelOperationRequest) (*emptypb.Empty, error) {
	_, err := o.jobs.CancelJob(ctx, &jobsv1.CancelJobRequest{Name: r.GetName()})
	return new(emptypb.Empty), err
}

func (o operations) DeleteOperation(ctx context.Context, r *longrunningpb.DeleteOperationRequest) (*emptypb.Empty, error) {
	return o.jobs.DeleteJob(ctx, &jobsv1.DeleteJobRequest{Name: r.GetName()})
}
