package server

import (
	"context"
	"time"

	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
)

// drainingHealth ends its watches at shutdown, which would otherwise wait for them.
type drainingHealth struct {
	*health.Server
	closing chan struct{}
}

// follow keeps some services' health up to date until the context ends.
func (h drainingHealth) follow(ctx context.Context, checks map[string]func() bool) {
	for ; len(checks) > 0 && ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		for service, healthy := range checks {
			state := grpc_health_v1.HealthCheckResponse_NOT_SERVING
			if healthy() {
				state = grpc_health_v1.HealthCheckResponse_SERVING
			}
			h.SetServingStatus(service, state)
		}
	}
}

func (h drainingHealth) Watch(request *grpc_health_v1.HealthCheckRequest, stream grpc_health_v1.Health_WatchServer) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	go func() {
		select {
		case <-h.closing:
			time.AfterFunc(100*time.Millisecond, cancel) // Time to send NOT_SERVING.
		case <-ctx.Done():
		}
	}()
	return h.Server.Watch(request, watch{stream, ctx})
}

type watch struct {
	grpc_health_v1.Health_WatchServer
	ctx context.Context
}

func (w watch) Context() context.Context { return w.ctx }
