package server

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"syscall"

	"github.com/mergerlab/mergerlab/internal/telemetry"
)

// ExposeUsage is the help for the --allow-unauthenticated flag.
const ExposeUsage = "allow addresses beyond loopback, although anyone who reaches them can use the server"

// UntilSignal returns a context that ends at the first interrupt or SIGTERM. A second one ends the
// process at once.
func UntilSignal() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}

// Main is the main function of a server: it parses the flags, starts telemetry, calls serve and
// exits with 1 for a failure or 2 for bad flags.
func Main(name string, serve func(ctx context.Context, metrics http.Handler) error) {
	if flag.Parse(); flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "%s: unexpected argument %q\n", name, flag.Arg(0))
		os.Exit(2)
	}
	ctx := UntilSignal()
	instruments, err := telemetry.Start(ctx, name, os.Stderr, slog.LevelInfo)
	if err == nil {
		err = serve(ctx, instruments.Metrics)
		instruments.Stop()
	}
	if err == nil {
		return
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", name, err)
	if errors.Is(err, ErrAddress) {
		os.Exit(2)
	}
	os.Exit(1)
}

// ServiceMain is the main function of a process that runs one service, with its default addresses.
func ServiceMain(name, grpcAddress, metricsAddress string, service Service) {
	flag.StringVar(&grpcAddress, "grpc", grpcAddress, "`address` for gRPC")
	flag.StringVar(&metricsAddress, "metrics", metricsAddress, "`address` for GET /metrics; empty for none")
	exposed := flag.Bool("allow-unauthenticated", false, ExposeUsage)
	Main(name, func(ctx context.Context, metrics http.Handler) (err error) {
		routes := http.NewServeMux()
		routes.Handle("GET /metrics", metrics)
		e := Endpoints{Services: []Service{service}, Handler: routes}
		if e.GRPC, err = Listen(grpcAddress, *exposed); err != nil {
			return err
		}
		if metricsAddress != "" {
			if e.HTTP, err = Listen(metricsAddress, *exposed); err != nil {
				return err
			}
		}
		return e.Serve(ctx)
	})
}
