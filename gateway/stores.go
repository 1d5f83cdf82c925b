package gateway

import (
	"context"
	"errors"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/status"

	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
)

// anyStore passes each call about jobs to the first service that says it reaches their store. The services
// share it, so any can answer for all, and one that is frozen holds up nothing.
type anyStore map[string]grpc.ClientConnInterface

var errUnwell = status.Error(codes.Unavailable, "the job store cannot be reached; the services' logs have the cause")

func (services anyStore) choose(ctx context.Context) (grpc.ClientConnInterface, error) {
	ctx, cancel := context.WithTimeout(ctx, probeTime)
	defer cancel()
	type answer struct {
		conn grpc.ClientConnInterface
		err  error
	}
	answers := make(chan answer, len(services))
	for _, conn := range services {
		go func() {
			health, err := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: jobsv1.JobService_ServiceDesc.ServiceName})
			if err == nil && health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
				err = errUnwell
			}
			answers <- answer{conn, err}
		}()
	}
	failure, unwell := status.Error(codes.Unavailable, "no service keeps jobs; a service on its own needs --database"), false
	for range services {
		a := <-answers
		if a.err == nil {
			return a.conn, nil
		}
		if unwell = unwell || errors.Is(a.err, errUnwell); status.Code(a.err) != codes.NotFound {
			failure = unanswered("no service that keeps jobs answers", a.err)
		}
	}
	if unwell {
		return nil, errUnwell
	}
	return nil, failure
}

// unanswered puts what failed before the cause.
func unanswered(what string, cause error) error {
	message := status.Convert(cause).Message()
	if strings.Contains(message, "server preface") {
		what += " (if the services have TLS, the gateway needs --service-tls or --service-tls-ca)"
	}
	return status.Error(codes.Unavailable, what+": "+message)
}

func (services anyStore) Invoke(ctx context.Context, method string, request, response any, options ...grpc.CallOption) error {
	conn, err := services.choose(ctx)
	if err != nil {
		return err
	}
	return conn.Invoke(ctx, method, request, response, options...)
}

func (services anyStore) NewStream(ctx context.Context, desc *grpc.StreamDesc, method string, options ...grpc.CallOption) (grpc.ClientStream, error) {
	conn, err := services.choose(ctx)
	if err != nil {
		return nil, err
	}
	return conn.NewStream(ctx, desc, method, options...)
}
