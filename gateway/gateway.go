// Package gateway is the REST front door. It translates JSON to gRPC, and serves the OpenAPI
// document, health checks and metrics.
package gateway

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"strings"
	"time"

	"github.com/felixge/httpsnoop"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/health/grpc_health_v1"

	auctionv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	dynamicmergerv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	retailv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	"github.com/mergerlab/mergerlab/proto/gen/openapi"
)

// probeTime bounds the wait for a service's health.
const probeTime = 2 * time.Second

// Config says what a gateway stands in front of.
type Config struct {
	// The connections to the services. A nil one has no routes.
	Platform, DynamicMerger, Auction, Retail grpc.ClientConnInterface
	// Metrics, if not nil, is served at /metrics.
	Metrics http.Handler
}

// New returns the gateway's routes.
func New(c Config) (http.Handler, error) {
	api := runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, &marshaler{}),
		runtime.WithErrorHandler(writeError),
		runtime.WithRoutingErrorHandler(writeRoutingError),
		runtime.WithMiddlewares(nameSpan))
	var err error
	ctx, services := context.Background(), readiness{}
	if c.Platform != nil {
		services[platformv1.PlatformService_ServiceDesc.ServiceName] = c.Platform
		err = platformv1.RegisterPlatformServiceHandlerClient(ctx, api, platformv1.NewPlatformServiceClient(c.Platform))
	}
	if c.DynamicMerger != nil && err == nil {
		services[dynamicmergerv1.DynamicMergerService_ServiceDesc.ServiceName] = c.DynamicMerger
		err = dynamicmergerv1.RegisterDynamicMergerServiceHandlerClient(ctx, api, dynamicmergerv1.NewDynamicMergerServiceClient(c.DynamicMerger))
	}
	if c.Auction != nil && err == nil {
		services[auctionv1.AuctionService_ServiceDesc.ServiceName] = c.Auction
		err = auctionv1.RegisterAuctionServiceHandlerClient(ctx, api, auctionv1.NewAuctionServiceClient(c.Auction))
	}
	if c.Retail != nil && err == nil {
		services[retailv1.RetailService_ServiceDesc.ServiceName] = c.Retail
		err = retailv1.RegisterRetailServiceHandlerClient(ctx, api, retailv1.NewRetailServiceClient(c.Retail))
	}
	if err != nil {
		return nil, err
	}

	routes := http.NewServeMux()
	instrumented := otelhttp.NewHandler(logged(limited(api)), "gateway")
	routes.HandleFunc("/v1/", func(w http.ResponseWriter, r *http.Request) {
		r.Pattern = "" // Otherwise the span ends up named after this prefix.
		instrumented.ServeHTTP(w, r)
	})
	routes.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		_, _ = io.WriteString(w, openapi.Document)
	})
	routes.Handle("GET /healthz", readiness(nil))
	routes.Handle("GET /readyz", services)
	if c.Metrics != nil {
		routes.Handle("GET /metrics", c.Metrics)
	}
	return routes, nil
}

// nameSpan names a request's span after the route that it matched.
func nameSpan(next runtime.HandlerFunc) runtime.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request, parameters map[string]string) {
		if pattern, matched := runtime.HTTPPattern(r.Context()); matched {
			trace.SpanFromContext(r.Context()).SetName(r.Method + " " + pattern.String())
		}
		next(w, r, parameters)
	}
}

// logged writes a record for each request, and tells the caller its trace id.
func logged(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if span := trace.SpanContextFromContext(r.Context()); span.IsValid() {
			w.Header().Set("Trace-Id", span.TraceID().String())
		}
		m := httpsnoop.CaptureMetrics(next, w, r)
		slog.InfoContext(r.Context(), "request", "method", r.Method, "path", r.URL.Path, "status", m.Code, "seconds", m.Duration.Seconds())
	})
}

// readiness reports the health of services, by name, with status 503 if any is not serving.
type readiness map[string]grpc.ClientConnInterface

func (services readiness) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	code, states := http.StatusOK, map[string]string{"gateway": "SERVING"}
	for name, conn := range services {
		family := strings.Split(name, ".")[1]
		states[family] = "SERVING"
		ctx, cancel := context.WithTimeout(r.Context(), probeTime)
		health, _ := grpc_health_v1.NewHealthClient(conn).Check(ctx, &grpc_health_v1.HealthCheckRequest{Service: name})
		if cancel(); health.GetStatus() != grpc_health_v1.HealthCheckResponse_SERVING {
			code, states[family] = http.StatusServiceUnavailable, "NOT_SERVING"
		}
	}
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(code)
	_ = json.NewEncoder(w).Encode(states)
}
