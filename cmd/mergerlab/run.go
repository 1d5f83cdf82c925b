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

func runCommand() *cobra.Command {
	var (
		in     input
		out    output
		target remote
	)
	command := &cobra.Command{
		Use:   "run SCENARIO.yaml",
		Short: "Run a scenario and print its result",
		Long: "Run a scenario and print its result.\n\n" +
			"The exit status is 0, 1 for a failure, 2 for bad input, and 3 when a result was printed but did not converge.",
		Example: "  mergerlab run --example magazines --set 'mergers[0].firms=[ASV, WAZ]'\n" +
			"  mergerlab run deal.yaml --format json --out results --report deal.html",
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := in.load(args, command.ErrOrStderr()); err != nil {
				return err
			}
			for _, f := range render.Files(in.Method.NewResponse()) {
				if path := filepath.Join(out.dir, f.Name); out.dir != "" && in.wasRead(path) {
					return badInput("--out would overwrite %s, which the scenario reads; choose another folder", path)
				}
			}
			if in.wasRead(out.report) {
				return badInput("--report would overwrite %s, which is an input; name a file such as report.html", out.report)
			}
			if err := out.prepare(); err != nil {
				return err
			}
			run := report.Run{Method: scenario.MethodOf(proto.MessageName(in.Request)), Request: in.Request, Sources: in.Sources}
			err := traced(command, func(ctx context.Context) (err error) {
				run.Response, run.Version, err = call(ctx, &target, &in, command.ErrOrStderr())
				return err
			})
			if err != nil {
				return target.explain(err, &in)
			}
			return out.write(run.Response, func() (*reportsv1.Report, error) {
				if target.address == "" {
					run.Version = version.String()
				}
				return report.New(run)
			}, command.OutOrStdout())
		},
	}
	in.addFlags(command.Flags())
	addLimits(command.Flags(), limit.OnWork...)
	out.addFlags(command.Flags())
	target.addFlags(command.Flags(), "", "call the gRPC server at `ADDR` in place of solving here")
	return command
}

// call returns the response, and the version of any server that gave it.
func call(ctx context.Context, target *remote, in *input, stderr io.Writer) (proto.Message, string, error) {
	if target.address == "" {
		ctx, finish := showProgress(ctx, stderr)
		defer finish()
		response, err := server.NewLocal(services...).Call(ctx, in.Method.Path(), in.Request)
		return response, "", err
	}
	conn, err := target.dial()
	if err != nil {
		return nil, "", err
	}
	defer conn.Close()
	response, header := in.Method.NewResponse(), metadata.MD{}
	err = conn.Invoke(ctx, in.Method.Path(), in.Request, response, grpc.Header(&header))
	return response, strings.Join(header.Get(server.VersionHeader), ""), err
}
