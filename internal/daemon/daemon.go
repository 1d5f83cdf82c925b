// Package daemon turns flags into a running server. It holds what every server has: telemetry, the flags that say
// who may call, signals and exit statuses.
//
// Each kind of server has a package of its own below this one, so that a program links only what it runs:
//
//   - allinone runs the services and the gateway in one process.
//   - oneservice runs a single service, with no gateway.
//   - gatewayonly runs the gateway, with no models, tables or job store.
//
// The first two solve, and share the flags and the job store of the package work.
package daemon

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"os/signal"
	"syscall"

	"github.com/mergerlab/mergerlab/internal/server"
	"github.com/mergerlab/mergerlab/internal/telemetry"
)

// The exit statuses of [Program.Main], other than 0.
const (
	exitFailure = 1
	exitBadFlag = 2
)

// Program is a server with its flags.
type Program struct {
	Name  string
	Flags *flag.FlagSet
	// Serve runs the server until the context ends. [Program.Run] calls it with the handler of the process's metrics.
	Serve func(ctx context.Context, metrics http.Handler) error
}

// NewProgram returns a program to which the caller adds flags and a Serve function.
func NewProgram(name string) *Program {
	return &Program{Name: name, Flags: flag.NewFlagSet(name, flag.ExitOnError)}
}

// Run starts telemetry, and serves until the context ends. The flags must have been parsed.
func (p *Program) Run(ctx context.Context, logs io.Writer) error {
	instruments, err := telemetry.Start(ctx, p.Name, logs, slog.LevelInfo)
	if err != nil {
		return err
	}
	defer instruments.Stop()
	return p.Serve(ctx, instruments.Metrics)
}

// Main runs the server as a program of its own, which exits with 1 for a failure or 2 for bad flags.
func (p *Program) Main() {
	err := p.parseAndRun()
	if err == nil {
		return
	}
	fmt.Fprintf(os.Stderr, "%s: %v\n", p.Name, err)
	if IsBadFlag(err) {
		os.Exit(exitBadFlag)
	}
	os.Exit(exitFailure)
}

func (p *Program) parseAndRun() error {
	if err := p.Flags.Parse(os.Args[1:]); err != nil {
		return err
	}
	if p.Flags.NArg() > 0 {
		return BadFlag("unexpected argument %q", p.Flags.Arg(0))
	}
	return p.Run(UntilSignal(), os.Stderr)
}

// flagError is a flag's value that cannot be used.
type flagError struct{ error }

// BadFlag returns the error for a flag's value that cannot be used.
func BadFlag(format string, args ...any) error { return flagError{fmt.Errorf(format, args...)} }

// IsBadFlag reports whether an error of [Program.Run] lies in the command line.
func IsBadFlag(err error) bool {
	return errors.Is(err, server.ErrAddress) || errors.As(err, new(flagError))
}

// UntilSignal returns a context that ends at the first interrupt or SIGTERM. A second signal ends the
// process at once.
func UntilSignal() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}
