package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"

	"github.com/spf13/cobra"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/fault"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/telemetry"
)

type runFlags struct {
	example, format, out, server string
	sets                         []string
}

func runCommand() *cobra.Command {
	var flags runFlags
	command := &cobra.Command{
		Use:   "run SCENARIO.yaml",
		Short: "Run a scenario and print its result",
		Long: "Run a scenario and print its result.\n\n" +
			"The exit status is 0, 1 for a failure, 2 for bad input, and 3 when a result was printed but did not converge.",
		Example: "  mergerlab run --example magazines --set 'mergers[0].firms=[ASV, WAZ]'\n" +
			"  mergerlab run deal.yaml --format json --out results",
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			return flags.run(command.Context(), args, command.OutOrStdout(), command.ErrOrStderr())
		},
	}
	set := command.Flags()
	set.StringVar(&flags.example, "example", "", "run the built-in example `NAME` in place of a file")
	set.StringArrayVar(&flags.sets, "set", nil, "override a field of the request, as `path=value`; may be repeated")
	set.StringVar(&flags.format, "format", "text", "print a summary as text, or everything as json")
	set.StringVar(&flags.out, "out", "", "also write each result table as CSV, and any export, into `DIR`")
	set.StringVar(&flags.server, "server", "", "call the gRPC server at `ADDR` in place of solving here")
	return command
}

func (f runFlags) run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	switch {
	case f.format != "text" && f.format != "json":
		return badInput("--format is %q; it must be text or json", f.format)
	case (len(args) == 1) == (f.example != ""):
		return badInput("give either a scenario file or --example NAME; mergerlab examples lists the names")
	}
	in := &input{example: f.example}
	if len(args) == 1 {
		in.path = args[0]
	}
	if err := in.load(f.sets); err != nil {
		return err
	}
	if err := f.prepareOut(in); err != nil {
		return err
	}

	instruments, err := telemetry.Start(ctx, "mergerlab", stderr, slog.LevelWarn)
	if err != nil {
		return badInput("%s", err)
	}
	defer instruments.Stop()
	var response proto.Message
	err = telemetry.Phase(ctx, "mergerlab run", func(ctx context.Context) (err error) {
		response, err = f.call(ctx, in, stderr)
		return err
	})
	if err != nil {
		return f.explain(err, in)
	}
	return f.print(response, stdout)
}

// prepareOut makes the folder for results before any work is done, and keeps them off the inputs.
func (f runFlags) prepareOut(in *input) error {
	if f.out == "" {
		return nil
	}
	for _, path := range render.Paths(f.out, in.Method.NewResponse()) {
		if in.wasRead(path) {
			return badInput("--out would overwrite %s, which the scenario reads; choose another folder", path)
		}
	}
	if err := os.MkdirAll(f.out, 0o777); err != nil {
		return badInput("--out: %s", err)
	}
	return nil
}

func (f runFlags) call(ctx context.Context, in *input, stderr io.Writer) (proto.Message, error) {
	if f.server == "" {
		ctx, finish := showProgress(ctx, stderr)
		defer finish()
		return server.NewLocal(services...).Call(ctx, in.Method.Path(), in.Request)
	}
	conn, err := server.Dial(f.server)
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	response := in.Method.NewResponse()
	return response, conn.Invoke(ctx, in.Method.Path(), in.Request, response)
}

// explain turns a failed call into lines that point at the scenario.
func (f runFlags) explain(err error, in *input) error {
	s := status.Convert(err)
	switch violations := fault.Violations(err); {
	case len(violations) > 0:
		exit := &exitError{status: exitBadInput}
		for _, v := range violations {
			place := in.Locate(v.GetField())
			if in.IsFile(v.GetField()) {
				place = "" // The description has the line of that file.
			}
			exit.lines = append(exit.lines, fmt.Sprintf("%s: %s%s: %s", in.name(), place, v.GetField(), v.GetDescription()))
		}
		return exit
	case s.Code() == codes.InvalidArgument || s.Code() == codes.ResourceExhausted:
		return badInput("%s: %s", in.name(), s.Message())
	case errors.Is(err, server.ErrAddress):
		return badInput("--server: %s", err)
	case s.Code() == codes.Unavailable:
		return failure(fmt.Errorf("no gRPC server answers at %s: %s", f.server, s.Message()))
	case s.Code() == codes.Canceled:
		return failure(errors.New("interrupted"))
	}
	return failure(errors.New(s.Message()))
}

func (f runFlags) print(response proto.Message, stdout io.Writer) error {
	var (
		printed []byte
		err     error
	)
	if f.format == "json" {
		printed, err = render.JSON(response, "  ")
	} else {
		printed = []byte(render.Text(response))
	}
	// The files go first: a reader that closes the pipe early ends the program.
	if f.out != "" {
		err = errors.Join(err, render.Save(f.out, response))
	}
	if _, writeErr := stdout.Write(printed); err != nil || writeErr != nil {
		return failure(errors.Join(err, writeErr))
	}
	if !render.Converged(response) {
		return &exitError{exitNotConverged, []string{"the result did not converge; see its warnings"}}
	}
	return nil
}
