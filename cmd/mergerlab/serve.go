package main

import (
	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/daemon/allinone"
	"github.com/mergerlab/mergerlab/internal/daemon/gatewayonly"
	"github.com/mergerlab/mergerlab/internal/daemon/oneservice"
)

func serveCommand() *cobra.Command {
	command := programCommand("serve", "Serve every method over gRPC and REST, and run jobs", allinone.Program(services...))
	gateway := programCommand("gateway", "Serve REST alone, in front of services in other processes", gatewayonly.Program())
	command.AddCommand(gateway)
	for k, family := range daemon.Families {
		program := oneservice.Program(family, services[k])
		command.AddCommand(programCommand(family, "Serve the "+family+" service alone", program))
	}
	return command
}

// programCommand returns the command that runs a server, with the server's own flags.
func programCommand(use, short string, p *daemon.Program) *cobra.Command {
	command := &cobra.Command{
		Use:   use,
		Short: short,
		Args:  cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			err := p.Run(command.Context(), command.ErrOrStderr())
			switch {
			case daemon.IsBadFlag(err):
				return badInput("%s", err)
			case err != nil:
				return failure(err)
			}
			return nil
		},
	}
	command.Flags().AddGoFlagSet(p.Flags)
	return command
}
