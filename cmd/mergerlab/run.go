package main

import (
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/limit"
	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/report"
	"github.com/mergerlab/mergerlab/internal/scenario"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/version"
	reportsv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/reports/v1"
)

// runner holds the flags of the command run.
type runner struct {
	in     input
	out    output
	target remote
}

func runCommand() *cobra.Command {
	o := new(runner)
	command := &cobra.Command{
		Use:   "run SCENARIO.yaml",
		Short: "Run a scenario and print its result",
		Long: "Run a scenario and print its result.\n\n" +
			"The exit status is 0, 1 for a failure, 2 for bad input, and 3 when a result was printed but did not converge.",
		Example: "  mergerlab run --example magazines --set 'mergers[0].firms=[ASV, WAZ]'\n" +
			"  mergerlab run deal.yaml --format json --out results --report deal.html",
		Args: cobra.MaximumNArgs(1),
		RunE: o.run,
	}
	flags := command.Flags()
	o.in.addFlags(flags)
	addLimits(flags, limit.OnWork...)
	o.out.addFlags(flags)
	o.target.addFlags(flags, "", "call the gRPC server at `ADDR` in place of solving here")
	return command
}

func (o *runner) run(command *cobra.Command, args []string) error {
	// Whatever can be refused is refused before the work, which may be long.
	if err := o.in.load(args, command.ErrOrStderr()); err != nil {
		return err
	}
	if err := o.checkOverwrites(); err != nil {
		return err
	}
	if err := o.out.prepare(); err != nil {
		return err
	}

	run := report.Run{
		Method:  scenario.MethodOf(proto.MessageName(o.in.Request)),
		Request: o.in.Request,
		Sources: o.in.Sources,
	}
	isLocal := o.target.address == ""
	err := traced(command, func(ctx context.Context) (err error) {
		if isLocal {
			run.Response, err = o.callHere(ctx, command.ErrOrStderr())
		} else {
			run.Response, run.Version, err = o.callServer(ctx)
		}
		return err
	})
	if err != nil {
		return o.target.explain(err, &o.in)
	}

	makeReport := func() (*reportsv1.Report, error) {
		if isLocal {
			run.Version = version.String() // This may read the whole program, so it waits until a report needs it.
		}
		return report.New(run)
	}
	return o.out.write(run.Response, makeReport, command.OutOrStdout())
}

// checkOverwrites refuses to write a result over a file that went into the scenario.
func (o *runner) checkOverwrites() error {
	if o.out.dir != "" {
		for _, f := range render.Files(o.in.Method.NewResponse()) {
			path := filepath.Join(o.out.dir, f.Name)
			if o.in.wasRead(path) {
				return badInput("--out would overwrite %s, which the scenario reads; choose another folder", path)
			}
		}
	}
	if o.in.wasRead(o.out.report) {
		return badInput("--report would overwrite %s, which is an input; name a file such as report.html", o.out.report)
	}
	return nil
}

// callHere solves the scenario in this process.
func (o *runner) callHere(ctx context.Context, stderr io.Writer) (proto.Message, error) {
	ctx, finish := showProgress(ctx, stderr)
	defer finish()
	return server.NewLocal(services...).Call(ctx, o.in.Method.Path(), o.in.Request)
}

// callServer returns the server's response, and the server's version.
func (o *runner) callServer(ctx context.Context) (proto.Message, string, error) {
	conn, err := o.target.dial()
	if err != nil {
		return nil, "", err
	}
	defer conn.Close()
	response := o.in.Method.NewResponse()
	header := metadata.MD{}
	if err := conn.Invoke(ctx, o.in.Method.Path(), o.in.Request, response, grpc.Header(&header)); err != nil {
		return nil, "", err
	}
	return response, strings.Join(header.Get(server.VersionHeader), ""), nil
}
