// Package sat runs SAT solvers in child processes, so that a solver can be stopped at any moment.
//
// The built-in solver is gophersat, which cannot be interrupted in process. It runs in a second copy of
// the calling program, which this package takes over before main starts.
package sat

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
	"time"
)

// The names of the solvers.
const (
	Gophersat = "gophersat"
	CaDiCaL   = "cadical"
	Kissat    = "kissat"
)

// options holds the flags of each external solver. On repacking problems, CaDiCaL's simplifications cost
// more than they save. Neither solver gets -q, which is an error in a build that is always quiet, such as
// Kissat's for competitions.
var options = map[string][]string{CaDiCaL: {"--plain"}}

// waitDelay bounds the wait for the pipes of a solver that has ended, which a child of its own may hold open.
const waitDelay = time.Second / 2

// The exit statuses with which solvers give their verdict.
const (
	exitSatisfiable   = 10
	exitUnsatisfiable = 20
)

// Solver is a SAT solver. The zero value is the built-in solver.
type Solver struct{ name, path string }

// Find returns the solver with a name. For an empty name it returns CaDiCaL or Kissat if either is on the
// PATH, and otherwise the built-in solver.
func Find(name string) (Solver, error) {
	switch name {
	case "":
		return bestInstalled(), nil
	case Gophersat:
		return Solver{}, nil
	case CaDiCaL, Kissat:
		path, err := exec.LookPath(name)
		if err != nil {
			return Solver{}, fmt.Errorf("there is no program %s on the PATH", name)
		}
		return Solver{name: name, path: path}, nil
	default:
		return Solver{}, fmt.Errorf("there is no SAT solver %q", name)
	}
}

// bestInstalled returns the first external solver that is on the PATH, or else the built-in solver.
func bestInstalled() Solver {
	for _, name := range []string{CaDiCaL, Kissat} {
		if solver, err := Find(name); err == nil {
			return solver
		}
	}
	return Solver{}
}

func (s Solver) builtIn() bool { return s.name == "" }

// Name returns the solver's name.
func (s Solver) Name() string {
	if s.builtIn() {
		return Gophersat
	}
	return s.name
}

// Solve returns the value of each variable in a solution, from index 1, or nil if there is no solution.
// If ctx ends first, Solve kills the solver, waits for it and returns the context's error.
func (s Solver) Solve(ctx context.Context, f *Formula) ([]bool, error) {
	command, err := s.command(ctx)
	if err != nil {
		return nil, fmt.Errorf("starting the SAT solver %s: %w", s.Name(), err)
	}
	var out, log bytes.Buffer
	command.Stdout = &out
	command.Stderr = &log
	negated := s.negations(f)
	err = runTied(command, f.write(negated))

	// A verdict comes as an exit status other than 0, which the error alone would take for a failure.
	status := command.ProcessState.ExitCode()
	switch {
	case status == exitSatisfiable:
		return readSolution(out.String(), negated), nil
	case status == exitUnsatisfiable:
		return nil, nil
	case ctx.Err() != nil:
		return nil, ctx.Err()
	case err == nil:
		return nil, fmt.Errorf("the SAT solver %s gave no verdict", s.Name())
	}
	complaint, _, _ := strings.Cut(log.String(), "\n")
	return nil, fmt.Errorf("the SAT solver %s failed: %w %.200q", s.Name(), err, complaint)
}

// command returns the command that starts the solver.
func (s Solver) command(ctx context.Context) (*exec.Cmd, error) {
	if !s.builtIn() {
		return exec.CommandContext(ctx, s.path, options[s.name]...), nil
	}
	self, err := ownProgram()
	if err != nil {
		return nil, err
	}
	command := exec.CommandContext(ctx, self)
	command.Env = append(os.Environ(), workerVariable+"=1")
	return command, nil
}

// negations says which variables to negate so that the solver tries their preferred values first. A solver takes no
// hints, but always tries the same value first: false for gophersat, and true for the others.
func (s Solver) negations(f *Formula) []bool {
	triedFirst := !s.builtIn()
	negated := make([]bool, len(f.preferred))
	for v, preferred := range f.preferred {
		negated[v] = preferred != triedFirst
	}
	return negated
}

// readSolution reads the lines that start with v, which list the true variables, and undoes the negations.
func readSolution(output string, negated []bool) []bool {
	// A variable that the solver does not list is false there, and so true here if it was negated. Index 0 is unused.
	solution := append([]bool{false}, negated...)
	for line := range strings.Lines(output) {
		literals, found := strings.CutPrefix(line, "v ")
		if !found {
			continue
		}
		for literal := range strings.FieldsSeq(literals) {
			v, err := strconv.Atoi(literal)
			if err == nil && v > 0 && v <= len(negated) {
				solution[v] = !negated[v-1]
			}
		}
	}
	return solution
}
