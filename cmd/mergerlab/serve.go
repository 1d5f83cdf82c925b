package main

import (
	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/internal/daemon"
)

func serveCommand() *cobra.Command {
	command := programCommand("serve", "Serve every method over gRPC and REST, and run jobs", daemon.All(services...))
	command.AddCommand(programCommand("gateway", "Serve REST alone, in front of services in other processes", daemon.Gateway()))
	for k, family := range daemon.Families {
		command.AddCommand(programCommand(family, "Serve the "+family+" service alone", daemon.Service(family, services[k])))
	}
	return command
}

func programCommand(use, short string, p *daemon.Program) *cobra.Command {
	command := &cobra.Command{
		Use: use, Short: short, Args: cobra.NoArgs,
		RunE: func(command *cobra.Command, _ []string) error {
			switch err := p.Run(command.Context(), command.ErrOrStderr()); {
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
