// Command mergerlab runs scenarios here or as jobs, lists the built-in examples, and serves the
// services and the gateway.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/mergerlab/mergerlab/internal/daemon"
	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/text"
	"github.com/mergerlab/mergerlab/internal/version"
	"github.com/mergerlab/mergerlab/services/auction"
	"github.com/mergerlab/mergerlab/services/dynamicmerger"
	"github.com/mergerlab/mergerlab/services/platform"
	"github.com/mergerlab/mergerlab/services/retail"
)

// Exit statuses other than 0.
const (
	exitFailure      = 1
	exitBadInput     = 2
	exitNotConverged = 3
)

// services lists the services that this program runs in process, in the order of [daemon.Families].
var services = []server.Service{platform.Register, dynamicmerger.Register, auction.Register, retail.Register}

// exitError ends the program with a status, after printing each line.
type exitError struct {
	status int
	lines  []string
}

func (e *exitError) Error() string { return strings.Join(e.lines, "\n") }

// failure returns the error for work that could not be done, although its input may be sound.
func failure(err error) error { return &exitError{status: exitFailure, lines: []string{err.Error()}} }

// badInput returns the error for a command line or a scenario that the user must mend.
func badInput(format string, args ...any) error {
	return &exitError{status: exitBadInput, lines: []string{fmt.Sprintf(format, args...)}}
}

func main() {
	os.Exit(execute(daemon.UntilSignal(), os.Args[1:], os.Stdout, os.Stderr))
}

// execute runs a command line and returns its exit status.
func execute(ctx context.Context, args []string, stdout, stderr io.Writer) int {
	root := rootCommand()
	root.SetArgs(args)
	root.SetOut(stdout)
	root.SetErr(stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return 0
	}
	exit, isOurs := errors.AsType[*exitError](err)
	if !isOurs {
		exit = usageError(command, err)
	}
	for _, line := range exit.lines {
		fmt.Fprintln(stderr, "mergerlab:", text.Printable(line))
	}
	return exit.status
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "mergerlab",
		Short:         "Predict what a merger or a rule change will do",
		Example:       "  mergerlab run --example magazines",
		Version:       "is looked up only when it is asked for",
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	cobra.AddTemplateFunc("version", version.String)
	root.SetVersionTemplate("mergerlab version {{version}}\n")
	root.AddCommand(runCommand(), inspectCommand(), examplesCommand(), serveCommand(), jobsCommand(), uploadsCommand())
	return root
}

// usageError puts a complaint of the command line's parser on one line, and points to the command's help.
func usageError(command *cobra.Command, err error) *exitError {
	complaint := strings.Join(strings.Fields(err.Error()), " ")
	return &exitError{
		status: exitBadInput,
		lines:  []string{complaint, "see " + command.CommandPath() + " --help"},
	}
}
