package report

import (
	"context"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/version"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// Service answers calls for reports.
type Service struct {
	pb.UnimplementedReportServiceServer
	// Job returns the caller's job with a name. It is nil on a server that keeps none.
	Job func(ctx context.Context, name string) (Run, error)
}

// Register adds the service to a server.
func (s Service) Register(server grpc.ServiceRegistrar) { pb.RegisterReportServiceServer(server, s) }

// CreateReport implements the RPC.
func (s Service) CreateReport(ctx context.Context, r *pb.CreateReportRequest) (*pb.Report, error) {
	run, err := s.runOf(ctx, r)
	if err != nil {
		return nil, err
	}
	return build(run, r.GetIncludeInputs())
}

// runOf returns the call that a request names as a job, or sends whole.
func (s Service) runOf(ctx context.Context, r *pb.CreateReportRequest) (Run, error) {
	hasJob := r.GetJob() != ""
	hasRequest := r.GetRequest() != nil
	hasResponse := r.GetResponse() != nil
	switch {
	case hasJob == hasRequest || hasRequest != hasResponse:
		return Run{}, fault.Invalid("job", "give either a job, or both a request and its response")
	case !hasJob:
		return unpack(r)
	case s.Job == nil:
		return Run{}, status.Error(codes.FailedPrecondition, "this server keeps no jobs; start it with --database")
	}
	return s.Job(ctx, r.GetJob())
}

func unpack(r *pb.CreateReportRequest) (Run, error) {
	run := Run{Method: scenario.MethodOf(r.GetRequest().MessageName()), Version: version.String()}
	if run.Method == "" {
		return run, fault.Invalid("request", "it is not the request of a model method, as mergerlab.platform.v1.SimulateMergerRequest is")
	}
	method := scenario.Methods()[run.Method]
	run.Request = method.NewRequest()
	run.Response = method.NewResponse()
	if err := r.GetRequest().UnmarshalTo(run.Request); err != nil {
		return run, fault.Invalid("request", "its bytes are not of its type: %s", err)
	}
	if r.GetResponse().UnmarshalTo(run.Response) != nil {
		return run, fault.Invalid("response", "it is not a %s", proto.MessageName(run.Response))
	}
	return run, nil
}
