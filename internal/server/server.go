// Package server runs gRPC services and HTTP handlers: health, reflection, validation, recovery
// from panics, telemetry and graceful shutdown.
package server

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"net/http"
	"strings"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc"
	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc/filters"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/backoff"
	"google.golang.org/grpc/credentials/insecure"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/reflection"
)

const (
	// MaxRequestBytes bounds a gRPC request, and the body of an HTTP one.
	MaxRequestBytes = 128 << 20
	// drainTime is how long running calls have to finish at shutdown before they are cancelled.
	drainTime = 25 * time.Second
)

// Service registers one service's handlers.
type Service func(grpc.ServiceRegistrar)

// Listen opens a TCP address. The servers have no authentication, so an address beyond loopback is
// refused unless exposed is true.
func Listen(address string, exposed bool) (net.Listener, error) {
	resolved, err := resolve(address, exposed)
	if err != nil {
		return nil, err
	}
	return net.ListenTCP("tcp", resolved)
}

// ErrAddress marks an address that cannot be used as given.
var ErrAddress = errors.New("cannot use the address")

func resolve(address string, exposed bool) (*net.TCPAddr, error) {
	resolved, err := net.ResolveTCPAddr("tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w %q: %w", ErrAddress, address, err)
	}
	if !resolved.IP.IsLoopback() && !exposed {
		return nil, fmt.Errorf("%w %q: anyone who can reach it could use the server; "+
			"give a loopback address such as 127.0.0.1:%d, or pass --allow-unauthenticated", ErrAddress, address, resolved.Port)
	}
	return resolved, nil
}

// Dial returns a connection to a mergerlab gRPC server that carries traces and large results.
func Dial(address string) (*grpc.ClientConn, error) {
	if strings.HasPrefix(address, "http://") || strings.HasPrefix(address, "https://") {
		return nil, fmt.Errorf("%w %q: give the gRPC host and port, such as 127.0.0.1:9090, not a URL", ErrAddress, address)
	}
	retry := backoff.DefaultConfig
	retry.BaseDelay, retry.MaxDelay = 100*time.Millisecond, 2*time.Second
	return grpc.NewClient(address,
		grpc.WithTransportCredentials(insecure.NewCredentials()),
		grpc.WithConnectParams(grpc.ConnectParams{Backoff: retry, MinConnectTimeout: 10 * time.Second}),
		grpc.WithStatsHandler(otelgrpc.NewClientHandler(traced())),
		grpc.WithDefaultCallOptions(grpc.MaxCallRecvMsgSize(math.MaxInt32)))
}

// traced leaves health probes out of traces and metrics.
func traced() otelgrpc.Option { return otelgrpc.WithFilter(filters.Not(filters.HealthCheck())) }

// Endpoints are what one process serves. A nil listener is left out.
type Endpoints struct {
	GRPC     net.Listener
	Services []Service
	HTTP     net.Listener
	Handler  http.Handler
}

// Serve runs until the context ends or a listener fails. It then reports itself unhealthy, takes
// no new connections and waits for the running ones.
func (e Endpoints) Serve(ctx context.Context) error {
	rpc := grpc.NewServer(
		grpc.StatsHandler(otelgrpc.NewServerHandler(traced())), grpc.MaxRecvMsgSize(MaxRequestBytes),
		grpc.UnaryInterceptor(intercept), grpc.StreamInterceptor(interceptStream))
	for _, register := range e.Services {
		register(rpc)
	}
	probe := drainingHealth{Server: health.NewServer(), closing: make(chan struct{})}
	for name := range rpc.GetServiceInfo() {
		probe.SetServingStatus(name, grpc_health_v1.HealthCheckResponse_SERVING)
	}
	grpc_health_v1.RegisterHealthServer(rpc, probe)
	reflection.Register(rpc)
	web := &http.Server{Handler: e.Handler, ReadHeaderTimeout: 10 * time.Second, IdleTimeout: 2 * time.Minute}

	group, ctx := errgroup.WithContext(ctx)
	run := func(protocol string, listener net.Listener, serve func(net.Listener) error) {
		if listener == nil {
			return
		}
		slog.Info("listening", "protocol", protocol, "address", listener.Addr().String())
		group.Go(func() error {
			// Shutdown comes after the context ends, so only an earlier return is a failure.
			if err := serve(listener); ctx.Err() == nil {
				return err
			}
			return nil
		})
	}
	run("grpc", e.GRPC, rpc.Serve)
	run("http", e.HTTP, web.Serve)

	<-ctx.Done()
	slog.Info("shutting down")
	probe.Shutdown()
	close(probe.closing)
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
	defer cancel()
	// gRPC refuses connections at once but keeps those it has until HTTP is done, since a gateway
	// in this process needs one to finish its calls.
	if e.GRPC != nil {
		_ = e.GRPC.Close()
	}
	if web.Shutdown(deadline) != nil {
		_ = web.Close()
	}
	defer context.AfterFunc(deadline, rpc.Stop)()
	rpc.GracefulStop()
	return group.Wait()
}

// drainingHealth ends its watches at shutdown, which would otherwise wait for them.
type drainingHealth struct {
	*health.Server
	closing chan struct{}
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
