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
	var (
		run Run
		err error
	)
	switch {
	case (r.GetJob() == "") != (r.GetRequest() != nil) || (r.GetRequest() == nil) != (r.GetResponse() == nil):
		err = fault.Invalid("job", "give either a job, or both a request and its response")
	case r.GetJob() == "":
		run, err = unpack(r)
	case s.Job == nil:
		err = status.Error(codes.FailedPrecondition, "this server keeps no jobs; start it with --database")
	default:
		run, err = s.Job(ctx, r.GetJob())
	}
	if err != nil {
		return nil, err
	}
	return build(run, r.GetIncludeInputs())
}

func unpack(r *pb.CreateReportRequest) (Run, error) {
	run := Run{Method: scenario.MethodOf(r.GetRequest().MessageName()), Version: version.String()}
	if run.Method == "" {
		return run, fault.Invalid("request", "it is not the request of a model method, as mergerlab.platform.v1.SimulateMergerRequest is")
	}
	method := scenario.Methods()[run.Method]
	run.Request, run.Response = method.NewRequest(), method.NewResponse()
	if err := r.GetRequest().UnmarshalTo(run.Request); err != nil {
		return run, fault.Invalid("request", "its bytes are not of its type: %s", err)
	}
	if r.GetResponse().UnmarshalTo(run.Response) != nil {
		return run, fault.Invalid("response", "it is not a %s", proto.MessageName(run.Response))
	}
	return run, nil
}
