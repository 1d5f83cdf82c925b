package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"
	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/render"
	"github.com/mergerlab/mergerlab/internal/server"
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
			"  mergerlab run deal.yaml --format json --out results",
		Args: cobra.MaximumNArgs(1),
		RunE: func(command *cobra.Command, args []string) error {
			if err := in.load(args); err != nil {
				return err
			}
			for _, path := range render.Paths(out.dir, in.Method.NewResponse()) {
				if out.dir != "" && in.wasRead(path) {
					return badInput("--out would overwrite %s, which the scenario reads; choose another folder", path)
				}
			}
			if err := out.prepare(); err != nil {
				return err
			}
			var response proto.Message
			err := traced(command, func(ctx context.Context) (err error) {
				response, err = call(ctx, &target, &in, command.ErrOrStderr())
				return err
			})
			if err != nil {
				return target.explain(err, &in)
			}
			return out.write(response, command.OutOrStdout())
		},
	}
	in.addFlags(command.Flags())
	out.addFlags(command.Flags())
	target.addFlags(command.Flags(), "", "call the gRPC server at `ADDR` in place of solving here")
	return command
}

func call(ctx context.Context, target *remote, in *input, stderr io.Writer) (proto.Message, error) {
	if target.address == "" {
		ctx, finish := showProgress(ctx, stderr)
		defer finish()
		return server.NewLocal(services...).Call(ctx, in.Method.Path(), in.Request)
	}
	conn, err := target.dial()
	if err != nil {
		return nil, err
	}
	defer conn.Close()
	response := in.Method.NewResponse()
	return response, conn.Invoke(ctx, in.Method.Path(), in.Request, response)
}
