package sat

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"strconv"
	"syscall"
	"time"
)

// Only Linux can kill a child when its parent dies. Elsewhere a guard stands between the two: a copy of this
// program that runs the solver, and kills it when the guard's own standard input ends. This process holds the
// other end of that pipe, which the system closes however the process dies.

// guardVariable is set in the environment of a copy of the program that is to act as a guard. It holds the
// size of the formula in bytes, since the end of the input cannot mark the formula's end.
const guardVariable = "MERGERLAB_SAT_GUARD"

// guardGrace is how long a guard has to kill its solver and exit, before it is killed itself.
const guardGrace = 5 * time.Second

// exitFailed is the exit status of a guard or a worker that has no verdict.
const exitFailed = 1

// runGuarded runs a solver's command on a formula, under a guard that passes on its output and exit status.
func runGuarded(command *exec.Cmd, formula []byte) error {
	self, err := ownProgram()
	if err != nil {
		return err
	}
	command.Args = slices.Concat([]string{self, command.Path}, command.Args[1:])
	command.Path = self
	command.Env = append(command.Environ(), guardVariable+"="+strconv.Itoa(len(formula)))

	lifeline, err := command.StdinPipe()
	if err != nil {
		return err
	}
	leadGroup(command) // So that the guard outlives a kill of this process's whole group.
	command.Cancel = lifeline.Close
	command.WaitDelay = guardGrace
	if err := command.Start(); err != nil {
		return err
	}
	// The write fails only if the guard has ended or the call was cancelled, and Wait reports both.
	go func() { _, _ = lifeline.Write(formula) }()
	return command.Wait()
}

// guard is the whole life of a guard, whose arguments are the solver's command. It returns the exit status.
func guard(size string, arguments []string) int {
	// A signal that is meant for the server, such as the terminal's interrupt, must not leave the solver unguarded.
	signal.Notify(make(chan os.Signal, 1), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)

	formula, err := readFormula(size)
	if err != nil {
		fmt.Fprintln(os.Stderr, "reading the formula:", err)
		return exitFailed
	}

	// Nothing follows the formula, so this read returns only when the lifeline is cut.
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	go func() {
		_, _ = io.Copy(io.Discard, os.Stdin)
		cancel()
	}()

	solver := exec.CommandContext(ctx, arguments[0], arguments[1:]...)
	solver.Env = append(os.Environ(), guardVariable+"=")
	solver.Stdin = bytes.NewReader(formula)
	solver.Stdout = os.Stdout
	solver.Stderr = os.Stderr
	solver.WaitDelay = waitDelay
	leadGroup(solver)
	err = solver.Run()

	if solver.ProcessState != nil && solver.ProcessState.Exited() {
		return solver.ProcessState.ExitCode()
	}
	fmt.Fprintln(os.Stderr, err)
	return exitFailed
}

// readFormula reads as many bytes from the standard input as [guardVariable] announced.
func readFormula(size string) ([]byte, error) {
	n, err := strconv.Atoi(size)
	if err != nil || n < 0 {
		return nil, errors.New(guardVariable + " is not a size")
	}
	formula := make([]byte, n)
	_, err = io.ReadFull(os.Stdin, formula)
	return formula, err
}
