// Command mergerlab-gateway runs the REST front door to services in other processes.
package main

import (
	"context"
	"flag"
	"net/http"

	"github.com/mergerlab/mergerlab/gateway"
	"github.com/mergerlab/mergerlab/internal/server"
)

func main() {
	address := flag.String("http", "127.0.0.1:8080", "`address` for REST")
	platform := flag.String("platform", "127.0.0.1:9091", "gRPC `address` of the platform service")
	exposed := flag.Bool("allow-unauthenticated", false, server.ExposeUsage)
	server.Main("mergerlab-gateway", func(ctx context.Context, metrics http.Handler) error {
		conn, err := server.Dial(*platform)
		if err != nil {
			return err
		}
		defer conn.Close()
		handler, err := gateway.New(gateway.Config{Platform: conn, Metrics: metrics})
		if err != nil {
			return err
		}
		listener, err := server.Listen(*address, *exposed)
		if err != nil {
			return err
		}
		return server.Endpoints{HTTP: listener, Handler: handler}.Serve(ctx)
	})
}
