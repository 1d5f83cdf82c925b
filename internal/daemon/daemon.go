// Package daemon turns flags into a running server: everything in one process, one service, or the gateway.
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

// Program is a server with its flags.
type Program struct {
	Name  string
	Flags *flag.FlagSet
	serve func(ctx context.Context, metrics http.Handler) error
}

func newProgram(name string) *Program {
	return &Program{Name: name, Flags: flag.NewFlagSet(name, flag.ExitOnError)}
}

// Run serves until the context ends. The flags must have been parsed.
func (p *Program) Run(ctx context.Context, logs io.Writer) error {
	instruments, err := telemetry.Start(ctx, p.Name, logs, slog.LevelInfo)
	if err != nil {
		return err
	}
	defer instruments.Stop()
	return p.serve(ctx, instruments.Metrics)
}

// flagError is a flag's value that cannot be used.
type flagError struct{ error }

func badFlag(format string, args ...any) error { return flagError{fmt.Errorf(format, args...)} }

// IsBadFlag reports whether an error of [Program.Run] lies in the command line.
func IsBadFlag(err error) bool {
	return errors.Is(err, server.ErrAddress) || errors.As(err, new(flagError))
}

// UntilSignal returns a context that ends at the first interrupt or SIGTERM. A second one ends the
// process at once.
func UntilSignal() context.Context {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop)
	return ctx
}

// Main runs it as a program of its own, which exits with 1 for a failure or 2 for bad flags.
func (p *Program) Main() {
	err := p.Flags.Parse(os.Args[1:])
	if p.Flags.NArg() > 0 {
		err = badFlag("unexpected argument %q", p.Flags.Arg(0))
	}
	if err == nil {
		err = p.Run(UntilSignal(), os.Stderr)
	}
	if err == nil {
		return
	}
	if fmt.Fprintf(os.Stderr, "%s: %v\n", p.Name, err); IsBadFlag(err) {
		os.Exit(2)
	}
	os.Exit(1)
}
