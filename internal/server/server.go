// Package server runs gRPC services and HTTP handlers: keys, TLS, limits, health, reflection, validation,
// recovery from panics, telemetry and graceful shutdown.
package server

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"time"

	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc"
	"go.opentelemetry.io/contrib/instrumentation/google.golang.org/grpc/otelgrpc/filters"
	"golang.org/x/sync/errgroup"
	"google.golang.org/grpc"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/health"
	"google.golang.org/grpc/health/grpc_health_v1"
	"google.golang.org/grpc/keepalive"
	"google.golang.org/grpc/reflection"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/version"
)

const (
	// drainTime is how long running calls have to finish at shutdown before they are cancelled.
	drainTime = 25 * time.Second
	// pingAfter is the silence after which either end of a connection checks that the other is there.
	pingAfter = 20 * time.Second

	// These bound what an HTTP client that is slow or idle can hold.
	readHeaderTime = 10 * time.Second
	idleTime       = 2 * time.Minute
	maxHeaderBytes = 64 << 10
)

// Service registers one service's handlers.
type Service func(grpc.ServiceRegistrar)

// traced leaves health probes out of traces and metrics.
func traced() otelgrpc.Option { return otelgrpc.WithFilter(filters.Not(filters.HealthCheck())) }

// Endpoints are what one process serves. A nil listener is left out.
type Endpoints struct {
	// GRPC serves the Services to other processes.
	GRPC net.Listener
	// Inner serves the Services without TLS, to a gateway in this process.
	Inner net.Listener
	// HTTP serves the Handler.
	HTTP net.Listener

	Services  []Service
	Handler   http.Handler
	Access    Access
	Admission *Admission
	// Checks says, by the name of a service that can be unwell, whether that service is healthy.
	Checks map[string]func() bool
}

// newServer returns a gRPC server of the services, of their health and of reflection.
func (e Endpoints) newServer(probe drainingHealth, options ...grpc.ServerOption) *grpc.Server {
	options = append(options,
		grpc.StatsHandler(otelgrpc.NewServerHandler(traced())),
		grpc.MaxRecvMsgSize(limit.Request.Max()),
		grpc.KeepaliveParams(keepalive.ServerParameters{Time: pingAfter, Timeout: pingAfter}),
		grpc.KeepaliveEnforcementPolicy(keepalive.EnforcementPolicy{MinTime: pingAfter / 4}),
		grpc.InTapHandle(e.Access.authenticate),
		grpc.ChainUnaryInterceptor(e.Admission.intercept),
		grpc.ChainStreamInterceptor(interceptStream))
	rpc := grpc.NewServer(options...)
	for _, register := range e.Services {
		register(rpc)
	}
	for name := range rpc.GetServiceInfo() {
		probe.SetServingStatus(name, grpc_health_v1.HealthCheckResponse_SERVING)
	}
	grpc_health_v1.RegisterHealthServer(rpc, probe)
	reflection.Register(rpc)
	return rpc
}

// newOuterServer returns the gRPC server for other processes.
func (e Endpoints) newOuterServer(probe drainingHealth) *grpc.Server {
	var options []grpc.ServerOption
	if e.Access.TLS != nil {
		options = append(options, grpc.Creds(credentials.NewTLS(e.Access.TLS)))
	}
	options = append(options, smallErrors()...)
	return e.newServer(probe, options...)
}

func (e Endpoints) newWebServer() *http.Server {
	web := &http.Server{
		ReadHeaderTimeout: readHeaderTime,
		IdleTimeout:       idleTime,
		MaxHeaderBytes:    maxHeaderBytes,
		TLSConfig:         e.Access.TLS.Clone(),
	}
	if e.HTTP != nil {
		web.Handler = e.Access.protect(e.HTTP, e.Handler)
	}
	return web
}

// Serve runs until the context ends or a listener fails. It then reports itself unhealthy, takes
// no new connections and waits for the running calls.
func (e Endpoints) Serve(ctx context.Context) error {
	probe := drainingHealth{Server: health.NewServer(), closing: make(chan struct{})}
	web := e.newWebServer()
	outer := e.newOuterServer(probe)
	inner := e.newServer(probe)
	serveWeb := func(listener net.Listener) error {
		if e.Access.TLS != nil {
			return web.ServeTLS(listener, "", "")
		}
		return web.Serve(listener)
	}

	group, ctx := errgroup.WithContext(ctx)
	go version.String() // The version may need the program's file, which an upgrade could replace later.
	go probe.follow(ctx, e.Checks)
	run := func(protocol string, listener net.Listener, serve func(net.Listener) error) {
		if listener == nil {
			return
		}
		if listener != e.Inner {
			slog.Info("listening", "protocol", protocol, "address", listener.Addr().String(), "tls", e.Access.TLS != nil)
		}
		group.Go(func() error {
			err := serve(listener)
			// Shutdown comes after the context ends, so only an earlier return is a failure.
			if ctx.Err() == nil {
				return err
			}
			return nil
		})
	}
	run("grpc", e.Inner, inner.Serve)
	run("grpc", e.GRPC, outer.Serve)
	run("http", e.HTTP, serveWeb)

	<-ctx.Done()
	slog.Info("shutting down")
	probe.Shutdown()
	close(probe.closing)

	// The calls that are still running at the deadline are cancelled.
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime)
	defer cancel()
	disarm := context.AfterFunc(deadline, func() {
		go outer.Stop()
		inner.Stop()
	})
	defer disarm()

	// The inner server stops after the web server, whose running requests still call it.
	group.Go(func() error {
		outer.GracefulStop()
		return nil
	})
	if err := web.Shutdown(deadline); err != nil {
		_ = web.Close()
	}
	inner.GracefulStop()
	return group.Wait()
}
