package sat

import (
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/crillab/gophersat/solver"
)

// workerVariable is set in the environment of a copy of the program that is to act as the solver.
const workerVariable = "MERGERLAB_SAT_WORKER"

// init turns a copy of the program into a guard or a worker, before main starts.
func init() {
	// The guard of a worker has both variables, and passes only the worker's on.
	if size := os.Getenv(guardVariable); size != "" && len(os.Args) > 1 {
		os.Exit(guard(size, os.Args[1:]))
	}
	if os.Getenv(workerVariable) != "" {
		os.Exit(work(os.Stdin, os.Stdout, os.Stderr))
	}
}

// work solves a DIMACS formula with gophersat, and answers as the other solvers do. It returns the exit status.
func work(in io.Reader, out, log io.Writer) int {
	problem, err := solver.ParseCNF(in)
	if err != nil {
		fmt.Fprintln(log, err)
		return exitFailed
	}
	s := solver.New(problem)
	if s.Solve() != solver.Sat {
		return exitUnsatisfiable
	}
	line := []byte("v ")
	for v, holds := range s.Model() {
		if holds {
			line = strconv.AppendInt(line, int64(v+1), 10)
			line = append(line, ' ')
		}
	}
	fmt.Fprintf(out, "%s0\n", line)
	return exitSatisfiable
}
