// Command mergerlab-gateway runs the REST front door to services in other processes.
package main

import (
	"context"
	"flag"
	"net/http"

	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/gateway"
	"github.com/mergerlab/mergerlab/internal/server"
)

func main() {
	address := flag.String("http", "127.0.0.1:8080", "`address` for REST")
	var config gateway.Config
	services := map[*grpc.ClientConnInterface]*string{
		&config.Platform:      flag.String("platform", "127.0.0.1:9091", "gRPC `address` of the platform service; empty for none"),
		&config.DynamicMerger: flag.String("dynamicmerger", "127.0.0.1:9092", "gRPC `address` of the dynamic-merger service; empty for none"),
		&config.Auction:       flag.String("auction", "127.0.0.1:9093", "gRPC `address` of the auction service; empty for none"),
		&config.Retail:        flag.String("retail", "127.0.0.1:9094", "gRPC `address` of the retail service; empty for none"),
	}
	exposed := flag.Bool("allow-unauthenticated", false, server.ExposeUsage)
	server.Main("mergerlab-gateway", func(ctx context.Context, metrics http.Handler) error {
		for slot, target := range services {
			if *target == "" {
				continue
			}
			conn, err := server.Dial(*target)
			if err != nil {
				return err
			}
			defer conn.Close()
			*slot = conn
		}
		config.Metrics = metrics
		handler, err := gateway.New(config)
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
