package gateway

import (
	"context"
	"errors"
	"strings"

	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	tablesv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/tables/v1"
)

// anyServer passes each call to the first server that says it has a service, and that the service is well. The
// servers share their store of jobs, so any can answer for all, and a frozen server holds up nothing.
type anyServer struct {
	conns   map[string]grpc.ClientConnInterface
	service string
	// absent is the error if no server has the service, and silent opens the error if none that has it answers.
	absent, silent string
}

// anyStore reaches a server that keeps jobs.
func anyStore(conns map[string]grpc.ClientConnInterface) anyServer {
	return anyServer{
		conns:   conns,
		service: jobsv1.JobService_ServiceDesc.ServiceName,
		absent:  "no service keeps jobs; a service on its own needs --database",
		silent:  "no service that keeps jobs answers",
	}
}

// anyReader reaches a server that can inspect a table, which needs no store.
func anyReader(conns map[string]grpc.ClientConnInterface) anyServer {
	return anyServer{
		conns:   conns,
		service: tablesv1.TableService_ServiceDesc.ServiceName,
		absent:  "no service can inspect tables; the services may be older than the gateway",
		silent:  "no service answers",
	}
}

var errUnwell = status.Error(codes.Unavailable, "the job store cannot be reached; the services' logs have the cause")

// choose asks all the servers at once, and returns the first that is well.
func (s anyServer) choose(ctx context.Context) (grpc.ClientConnInterface, error) {
	ctx, cancel := context.WithTimeout(ctx, probeTime)
	defer cancel()
	type answer struct {
		conn grpc.ClientConnInterface
		err  error
	}
	answers := make(chan answer, len(s.conns))
	for _, conn := range s.conns {
		go func() {
			healthy, err := isServing(ctx, conn, s.service)
			if err == nil && !healthy {
				err = errUnwell
			}
			answers <- answer{conn: conn, err: err}
		}()
	}

	// If none is well, a server that is unwell explains more than a silent server, and a silent server explains
	// more than a server without the service.
	failure := status.Error(codes.Unavailable, s.absent)
	unwell := false
	for range s.conns {
		a := <-answers
		switch {
		case a.err == nil:
			return a.conn, nil
		case errors.Is(a.err, errUnwell):
			unwell = true
		case status.Code(a.err) != codes.NotFound:
			failure = unanswered(s.silent, a.err)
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

func (s anyServer) Invoke(ctx context.Context, method string, request, response any, options ...grpc.CallOption) error {
	conn, err := s.choose(ctx)
	if err != nil {
		return err
	}
	return conn.Invoke(ctx, method, request, response, options...)
}

func (s anyServer) NewStream(
	ctx context.Context, desc *grpc.StreamDesc, method string, options ...grpc.CallOption,
) (grpc.ClientStream, error) {
	conn, err := s.choose(ctx)
	if err != nil {
		return nil, err
	}
	return conn.NewStream(ctx, desc, method, options...)
}
