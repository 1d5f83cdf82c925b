package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	jobsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/jobs/v1"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// keyVariable holds the API key, which as a flag would show in lists of processes.
const keyVariable = "MERGERLAB_API_KEY"

// remote is a gRPC server.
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
	if r.client.Key = strings.TrimSpace(os.Getenv(keyVariable)); strings.ContainsFunc(r.client.Key, func(c rune) bool { return c <= ' ' || c > '~' }) {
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

// jobCall is the work of a command on a server's job service.
type jobCall struct {
	jobsv1.JobServiceClient
	reports        reportsv1.ReportServiceClient
	args           []string
	stdout, stderr io.Writer
}

// command returns one that takes some arguments and calls the job service.
func (r *remote) command(use, short string, work func(context.Context, jobCall) error) *cobra.Command {
	return &cobra.Command{
		Use: use, Short: short, Args: cobra.ExactArgs(strings.Count(use, " ")),
		RunE: func(command *cobra.Command, args []string) error {
			conn, err := r.dial()
			if err != nil {
				return err
			}
			defer conn.Close()
			return r.explain(traced(command, func(ctx context.Context) error {
				return work(ctx, jobCall{jobsv1.NewJobServiceClient(conn), reportsv1.NewReportServiceClient(conn), args, command.OutOrStdout(), command.ErrOrStderr()})
			}), nil)
		},
	}
}

// group returns a command that holds others which call a server.
func (r *remote) group(use, short string) *cobra.Command {
	command := &cobra.Command{Use: use, Short: short, Args: cobra.NoArgs, RunE: func(command *cobra.Command, _ []string) error { return command.Help() }}
	r.addFlags(command.PersistentFlags(), "127.0.0.1:9090", "the gRPC server's `ADDR`")
	return command
}

// explain turns a failed call into an exit status and lines, which point into the input if there is one.
func (r *remote) explain(err error, in *input) error {
	if err == nil || errors.As(err, new(*exitError)) {
		return err
	}
	s, source := status.Convert(err), ""
	if in != nil {
		source = in.name() + ": "
	}
	switch violations := fault.Violations(err); {
	case len(violations) > 0:
		exit := &exitError{status: exitBadInput}
		for _, v := range violations {
			place := ""
			if in != nil && !in.IsFile(v.GetField()) { // For a file, the description has its line.
				place = in.Locate(v.GetField())
			}
			exit.lines = append(exit.lines, fmt.Sprintf("%s%s%s: %s", source, place, v.GetField(), v.GetDescription()))
		}
		return exit
	case fault.IsBusy(err), strings.Contains(s.Message(), "job store"):
	case strings.Contains(s.Message(), "received message larger than max"):
		return badInput("%sthe request is past the server's --max-request: %s", source, s.Message())
	case strings.Contains(s.Message(), "invalid UTF-8"):
		return badInput("%sa name or an id is not UTF-8", source)
	case s.Code() == codes.InvalidArgument || s.Code() == codes.ResourceExhausted || s.Code() == codes.NotFound || s.Code() == codes.AlreadyExists:
		return badInput("%s%s", source, s.Message())
	case s.Code() == codes.Unauthenticated:
		return failure(fmt.Errorf("%s refused the call: set $%s to one of its API keys", r.address, keyVariable))
	case s.Code() == codes.Unavailable:
		return failure(fmt.Errorf("no gRPC server answers at %s%s: %s", r.address, r.tlsHint(s.Message()), s.Message()))
	case s.Code() == codes.Unimplemented && strings.Contains(s.Message(), "JobService"):
		return failure(fmt.Errorf("the service at %s keeps no jobs; start it with --database", r.address))
	case s.Code() == codes.Unimplemented && strings.HasPrefix(s.Message(), "unknown service"):
		return failure(fmt.Errorf("the server at %s runs other services; call the method's own, or submit a job: %s", r.address, s.Message()))
	case s.Code() == codes.Canceled || errors.Is(err, context.Canceled):
		return failure(errors.New("interrupted"))
	}
	return failure(errors.New(cmp.Or(s.Message(), s.Code().String())))
}

func (r *remote) tlsHint(cause string) string {
	if !r.client.TLS && r.client.Authority == "" && strings.Contains(cause, "server preface") {
		return " (if it has TLS, give --tls or --tls-ca)"
	}
	return ""
}
