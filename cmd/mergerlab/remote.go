package main

import (
	"context"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// keyVariable holds the API key, which as a flag would show in lists of processes.
const keyVariable = "MERGERLAB_API_KEY"

// remote is the gRPC server that a command's flags name. With no address, the command works in this process.
type remote struct {
	address string
	client  server.Client
}

func (r *remote) addFlags(set *pflag.FlagSet, address, usage string) {
	set.StringVar(&r.address, "server", address, usage+"; any API key comes from $"+keyVariable)
	set.BoolVar(&r.client.TLS, "tls", false, "call it over TLS")
	set.StringVar(&r.client.Authority, "tls-ca", "", "call it over TLS, trusting the certificates in this PEM `FILE`")
}

func (r *remote) dial() (*grpc.ClientConn, error) {
	r.client.Key = strings.TrimSpace(os.Getenv(keyVariable))
	isUnfit := func(c rune) bool { return c <= ' ' || c > '~' }
	if strings.ContainsFunc(r.client.Key, isUnfit) {
		return nil, badInput("$%s must be the key alone, in plain ASCII", keyVariable)
	}
	conn, err := r.client.Dial(r.address)
	if err != nil {
		return nil, badInput("--server: %s", err)
	}
	return conn, nil
}

// traced runs a command's work in a span.
func traced(command *cobra.Command, work func(context.Context) error) error {
	instruments, err := telemetry.Start(command.Context(), "mergerlab", command.ErrOrStderr(), slog.LevelWarn)
	if err != nil {
		return badInput("%s", err)
	}
	defer instruments.Stop()
	return telemetry.Phase(command.Context(), command.CommandPath(), work)
}

// jobCall is what a command has for its work on a server's jobs and uploads.
type jobCall struct {
	jobsv1.JobServiceClient
	reports        reportsv1.ReportServiceClient
	args           []string
	stdout, stderr io.Writer
}

// command returns a command that calls the job service. It takes an argument for each word of use after the first.
func (r *remote) command(use, short string, work func(context.Context, jobCall) error) *cobra.Command {
	run := func(command *cobra.Command, args []string) error {
		conn, err := r.dial()
		if err != nil {
			return err
		}
		defer conn.Close()
		call := jobCall{
			JobServiceClient: jobsv1.NewJobServiceClient(conn),
			reports:          reportsv1.NewReportServiceClient(conn),
			args:             args,
			stdout:           command.OutOrStdout(),
			stderr:           command.ErrOrStderr(),
		}
		err = traced(command, func(ctx context.Context) error { return work(ctx, call) })
		return r.explain(err, nil)
	}
	return &cobra.Command{
		Use:   use,
		Short: short,
		Args:  cobra.ExactArgs(strings.Count(use, " ")),
		RunE:  run,
	}
}

// group returns a command whose subcommands call a server. Run by itself, it prints its help.
func (r *remote) group(use, short string) *cobra.Command {
	command := &cobra.Command{
		Use:   use,
		Short: short,
		Args:  cobra.NoArgs,
		RunE:  func(command *cobra.Command, _ []string) error { return command.Help() },
	}
	r.addFlags(command.PersistentFlags(), "127.0.0.1:9090", "the gRPC server's `ADDR`")
	return command
}
