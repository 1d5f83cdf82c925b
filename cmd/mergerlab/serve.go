package main

import (
	"context"
	"errors"
	"io"
	"log/slog"

	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/gateway"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/telemetry"
)

type serveFlags struct {
	http, grpc string
	exposed    bool
}

func serveCommand() *cobra.Command {
	var flags serveFlags
	command := &cobra.Command{
		Use:   "serve",
		Short: "Serve every method over gRPC and REST",
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			switch err := flags.serve(command.Context(), command.ErrOrStderr()); {
			case errors.Is(err, server.ErrAddress):
				return badInput("%s", err)
			case err != nil:
				return failure(err)
			}
			return nil
		},
	}
	set := command.Flags()
	set.StringVar(&flags.http, "http", "127.0.0.1:8080", "`address` for REST, health checks and metrics")
	set.StringVar(&flags.grpc, "grpc", "127.0.0.1:9090", "`address` for gRPC")
	set.BoolVar(&flags.exposed, "allow-unauthenticated", false, server.ExposeUsage)
	return command
}

func (f serveFlags) serve(ctx context.Context, stderr io.Writer) error {
	instruments, err := telemetry.Start(ctx, "mergerlab", stderr, slog.LevelInfo)
	if err != nil {
		return err
	}
	defer instruments.Stop()
	e := server.Endpoints{Services: services}
	if e.GRPC, err = server.Listen(f.grpc, f.exposed); err != nil {
		return err
	}
	defer e.GRPC.Close()
	if e.HTTP, err = server.Listen(f.http, f.exposed); err != nil {
		return err
	}
	defer e.HTTP.Close()
	conn, err := server.Dial(e.GRPC.Addr().String())
	if err != nil {
		return err
	}
	defer conn.Close()
	conn.Connect()
	if e.Handler, err = gateway.New(gateway.Config{Platform: conn, DynamicMerger: conn, Auction: conn, Retail: conn, Metrics: instruments.Metrics}); err != nil {
		return err
	}
	return e.Serve(ctx)
}
