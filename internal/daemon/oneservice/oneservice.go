// Package oneservice is the server that runs one service alone, over gRPC. A gateway in another process gives it REST.
package oneservice

import (
	"context"
	"fmt"
	"net/http"

	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/daemon/work"
	"github.com/mergerlab/mergerlab/internal/server"
)

// Program returns the program that runs one of [daemon.Families]. It keeps jobs only if it is given a database.
func Program(family string, service server.Service) *daemon.Program {
	p := daemon.NewProgram("mergerlab-" + family)
	grpcAddress := p.Flags.String("grpc", daemon.GRPCAddress(family), "`address` for gRPC")
	httpAddress := p.Flags.String("metrics", daemon.MetricsAddress(family),
		"`address` for GET /metrics and /healthz; empty for none")
	access := daemon.NewAccessFlags(p.Flags)
	solver := work.NewFlags(p.Flags)

	p.Serve = func(ctx context.Context, metrics http.Handler) error {
		endpoints, err := access.Listen(*grpcAddress, *httpAddress)
		if err != nil {
			return err
		}
		jobStore, err := solver.OpenStore(ctx, "")
		if err != nil {
			return err
		}
		endpoints.Handler = monitoringRoutes(family, metrics)
		return solver.Serve(ctx, endpoints, []server.Service{service}, jobStore)
	}
	return p
}

// monitoringRoutes serves the metrics and the health check, which are all that a service offers over HTTP.
func monitoringRoutes(family string, metrics http.Handler) http.Handler {
	routes := http.NewServeMux()
	routes.Handle("GET /metrics", metrics)
	routes.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		fmt.Fprintf(w, "{%q:\"SERVING\"}\n", family)
	})
	return routes
}
