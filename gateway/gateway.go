// Package gateway is the REST front door. It translates JSON to gRPC, and serves the web console, the OpenAPI
// document, health checks and metrics.
package gateway

import (
	"context"
	"io"
	"log/slog"
	"net/http"

	"github.com/felixge/httpsnoop"
	"github.com/grpc-ecosystem/grpc-gateway/v2/runtime"
	"go.opentelemetry.io/contrib/instrumentation/net/http/otelhttp"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/gateway/internal/console"
	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/server"
	auctionv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	dynamicmergerv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
	retailv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/retail/v1"
	tablesv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/tables/v1"
	"github.com/mergerlab/mergerlab/proto/gen/openapi"
)

// Config says what a gateway stands in front of.
type Config struct {
	// The connections to the services. A service whose connection is nil has no routes.
	Platform, DynamicMerger, Auction, Retail grpc.ClientConnInterface
	// Jobs reaches the services of jobs and reports. If it is nil, any of the services that keeps jobs does.
	Jobs grpc.ClientConnInterface
	// Metrics, if not nil, is served at /metrics.
	Metrics http.Handler
}

// New returns the gateway's routes.
func New(c Config) (http.Handler, error) {
	api := runtime.NewServeMux(
		runtime.WithMarshalerOption(runtime.MIMEWildcard, newMarshaler()),
		runtime.WithErrorHandler(writeError),
		runtime.WithRoutingErrorHandler(writeRoutingError),
		runtime.WithMetadata(server.Forwarded),
		runtime.WithMiddlewares(nameSpan))
	services, err := registerModels(api, c)
	if err != nil {
		return nil, err
	}
	if err := registerCommon(api, c.Jobs, services); err != nil {
		return nil, err
	}

	routes := http.NewServeMux()
	routes.Handle("/v1/", guarded(api))
	routes.HandleFunc("GET /openapi.json", serveOpenAPI)
	console.Register(routes)
	routes.Handle("GET /healthz", readiness(nil))
	routes.Handle("GET /readyz", readiness(services))
	if c.Metrics != nil {
		routes.Handle("GET /metrics", c.Metrics)
	}
	return routes, nil
}

// registerModels adds the routes of each model service that has a connection. It returns those connections, by the
// full name of the service.
func registerModels(api *runtime.ServeMux, c Config) (map[string]grpc.ClientConnInterface, error) {
	ctx := context.Background()
	services := map[string]grpc.ClientConnInterface{}
	if c.Platform != nil {
		services[platformv1.PlatformService_ServiceDesc.ServiceName] = c.Platform
		client := platformv1.NewPlatformServiceClient(c.Platform)
		if err := platformv1.RegisterPlatformServiceHandlerClient(ctx, api, client); err != nil {
			return nil, err
		}
	}
	if c.DynamicMerger != nil {
		services[dynamicmergerv1.DynamicMergerService_ServiceDesc.ServiceName] = c.DynamicMerger
		client := dynamicmergerv1.NewDynamicMergerServiceClient(c.DynamicMerger)
		if err := dynamicmergerv1.RegisterDynamicMergerServiceHandlerClient(ctx, api, client); err != nil {
			return nil, err
		}
	}
	if c.Auction != nil {
		services[auctionv1.AuctionService_ServiceDesc.ServiceName] = c.Auction
		client := auctionv1.NewAuctionServiceClient(c.Auction)
		if err := auctionv1.RegisterAuctionServiceHandlerClient(ctx, api, client); err != nil {
			return nil, err
		}
	}
	if c.Retail != nil {
		services[retailv1.RetailService_ServiceDesc.ServiceName] = c.Retail
		client := retailv1.NewRetailServiceClient(c.Retail)
		if err := retailv1.RegisterRetailServiceHandlerClient(ctx, api, client); err != nil {
			return nil, err
		}
	}
	return services, nil
}

// registerCommon adds the routes of jobs, reports and tables, which the server of any model service can answer.
func registerCommon(api *runtime.ServeMux, jobs grpc.ClientConnInterface, services map[string]grpc.ClientConnInterface) error {
	ctx := context.Background()
	if jobs == nil {
		jobs = anyStore(services)
	}
	if err := jobsv1.RegisterJobServiceHandlerClient(ctx, api, jobsv1.NewJobServiceClient(jobs)); err != nil {
		return err
	}
	if err := reportsv1.RegisterReportServiceHandlerClient(ctx, api, reportsv1.NewReportServiceClient(jobs)); err != nil {
		return err
	}
	return tablesv1.RegisterTableServiceHandlerClient(ctx, api, tablesv1.NewTableServiceClient(anyReader(services)))
}

// guarded wraps the API. A request is traced and logged, and then its URL and the size of its body are checked.
func guarded(api *runtime.ServeMux) http.Handler {
	handler := limited(api, int64(limit.Request.Max()))
	handler = withSoundURL(api, handler)
	handler = logged(handler)
	traced := otelhttp.NewHandler(handler, "gateway")
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r.Pattern = "" // Otherwise the span ends up named after the prefix /v1/.
		traced.ServeHTTP(w, r)
	})
}

func serveOpenAPI(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_, _ = io.WriteString(w, openapi.Document)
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
		slog.InfoContext(r.Context(), "request",
			"method", r.Method,
			"path", r.URL.Path,
			"status", m.Code,
			"seconds", m.Duration.Seconds())
	})
}
