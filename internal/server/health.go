package server

import (
	"context"
	"time"

	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
)

const (
	// checkEvery is how often the services that can be unwell are asked about their health.
	checkEvery = 100 * time.Millisecond
	// farewellTime is how long a watch has at shutdown to send NOT_SERVING.
	farewellTime = 100 * time.Millisecond
)

// drainingHealth ends its watches at shutdown, which would otherwise wait for them.
type drainingHealth struct {
	*health.Server
	closing chan struct{}
}

// follow keeps some services' health up to date until the context ends.
func (h drainingHealth) follow(ctx context.Context, checks map[string]func() bool) {
	if len(checks) == 0 {
		return
	}
	for ctx.Err() == nil {
		for service, healthy := range checks {
			state := grpc_health_v1.HealthCheckResponse_NOT_SERVING
			if healthy() {
				state = grpc_health_v1.HealthCheckResponse_SERVING
			}
			h.SetServingStatus(service, state)
		}
		time.Sleep(checkEvery)
	}
}

func (h drainingHealth) Watch(request *grpc_health_v1.HealthCheckRequest, stream grpc_health_v1.Health_WatchServer) error {
	ctx, cancel := context.WithCancel(stream.Context())
	defer cancel()
	go func() {
		select {
		case <-h.closing:
			time.AfterFunc(farewellTime, cancel)
		case <-ctx.Done():
		}
	}()
	return h.Server.Watch(request, watch{Health_WatchServer: stream, ctx: ctx})
}

// watch is a stream of health reports with a context that the server can end.
type watch struct {
	grpc_health_v1.Health_WatchServer
	ctx context.Context
}

func (w watch) Context() context.Context { return w.ctx }
