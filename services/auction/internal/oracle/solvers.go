package oracle

import (
	"testing"

	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// EachSolver runs a test with each SAT solver, and skips those that are not installed.
func EachSolver(t *testing.T, test func(*testing.T, sat.Solver)) {
	t.Helper()
	for _, name := range []string{sat.Gophersat, sat.CaDiCaL, sat.Kissat} {
		t.Run(name, func(t *testing.T) {
			solver, err := sat.Find(name)
			if err != nil {
				t.Skip(err)
			}
			test(t, solver)
		})
	}
}
