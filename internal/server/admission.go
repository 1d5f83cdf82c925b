package server

import (
	"context"
	"strings"
	"sync/atomic"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/budget"
	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/version"
)

// VersionHeader is the response metadata that gives a server's version.
const VersionHeader = "mergerlab-version"

// Admission lets direct calls of the models in, or refuses them at once.
type Admission struct {
	// MaxSolves is the most direct calls that may run at a time.
	MaxSolves int
	Memory    *budget.Pool
	// Resolve, if not nil, puts the uploads that a request names into the request.
	Resolve func(ctx context.Context, owner string, request proto.Message) error

	// solves counts the direct calls that are running.
	solves atomic.Int64
}

// isSolve reports whether a method does its work during the call, unlike those of jobs, health and reflection.
func isSolve(method string) bool {
	return strings.HasPrefix(method, "/mergerlab.") && !strings.HasPrefix(method, "/mergerlab.jobs.")
}

// admit wraps a method's handler. A nil Admission lets everything in.
func (a *Admission) admit(method string, handler grpc.UnaryHandler) grpc.UnaryHandler {
	if a == nil || !isSolve(method) {
		return handler
	}
	return func(ctx context.Context, request any) (any, error) {
		running := a.solves.Add(1)
		if running > int64(a.MaxSolves) {
			a.solves.Add(-1)
			return nil, fault.Busy("it is at its --max-solves of %d; try again, or submit a job", a.MaxSolves)
		}
		defer a.solves.Add(-1)

		ctx, free, err := a.Memory.Open(ctx, proto.Size(request.(proto.Message)))
		if err != nil {
			return nil, err
		}
		defer free()
		if a.Resolve != nil {
			if err := a.Resolve(ctx, Owner(ctx), request.(proto.Message)); err != nil {
				return nil, err
			}
		}

		response, err := handler(ctx, request)
		if err != nil {
			return nil, err
		}
		return response, budget.ReserveResponse(ctx, response.(proto.Message))
	}
}

// intercept surrounds every unary call that comes over the network. The request is validated before it is admitted.
func (a *Admission) intercept(ctx context.Context, request any, info *grpc.UnaryServerInfo, handler grpc.UnaryHandler) (any, error) {
	_ = grpc.SetHeader(ctx, metadata.Pairs(VersionHeader, version.String())) // It fails only for a call that has ended.
	return intercept(ctx, request, info, a.admit(info.FullMethod, handler))
}
