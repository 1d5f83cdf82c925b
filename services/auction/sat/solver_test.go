package sat_test

import (
	"context"
	"errors"
	"math/bits"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
	"github.com/mergerlab/mergerlab/services/auction/sat"
)

func TestSolversAgreeWithTryingEveryAssignment(t *testing.T) {
	oracle.EachSolver(t, func(t *testing.T, solver sat.Solver) {
		const variables = 7
		random, satisfiable := rand.New(rand.NewPCG(1, 1)), 0
		for trial := range 24 {
			var (
				f       sat.Formula
				all     []int
				clauses [][]int
			)
			for range variables {
				if all = append(all, f.Variable()); random.IntN(2) == 0 {
					f.Prefer(len(all))
				}
			}
			for range 12 {
				var clause []int
				for _, v := range random.Perm(variables)[:2+random.IntN(2)] {
					clause = append(clause, (v+1)*[]int{1, 1, -1}[random.IntN(3)])
				}
				f.Add(clause...)
				clauses = append(clauses, clause)
			}
			limit := trial % 5
			f.AtMost(limit, all)
			holds := func(truth uint) bool {
				return bits.OnesCount(truth) <= limit && !slices.ContainsFunc(clauses, func(clause []int) bool {
					return !slices.ContainsFunc(clause, func(l int) bool { return (truth>>(max(l, -l)-1)&1 == 1) == (l > 0) })
				})
			}
			want := false
			for truth := range uint(1 << variables) {
				want = want || holds(truth)
			}
			solution, err := solver.Solve(t.Context(), &f)
			var truth uint
			for v := 1; solution != nil && v <= variables; v++ {
				if solution[v] {
					truth |= 1 << (v - 1)
				}
			}
			if err != nil || (solution != nil) != want || want && !holds(truth) {
				t.Fatalf("trial %d: %v, %v; satisfiable: %v", trial, solution, err, want)
			}
			if want {
				satisfiable++
			}
		}
		if satisfiable < 4 || satisfiable > 20 {
			t.Errorf("%d of the formulas are satisfiable, which tests too little", satisfiable)
		}
	})
}

// children returns the processes that this one has started and not yet buried.
func children(t *testing.T) []string {
	t.Helper()
	lists, _ := filepath.Glob("/proc/self/task/*/children")
	if lists == nil {
		t.Skip("this system does not list a process's children")
	}
	var ids []string
	for _, list := range lists {
		data, _ := os.ReadFile(list) // A thread may have ended.
		ids = append(ids, strings.Fields(string(data))...)
	}
	return ids
}

func TestCancellingLeavesNoProcess(t *testing.T) {
	oracle.EachSolver(t, func(t *testing.T, solver sat.Solver) {
		pigeons := oracle.Clique(21, 20).Graph().Formula(make([]string, 21))
		children(t)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		done := make(chan error)
		go func() {
			_, err := solver.Solve(ctx, pigeons)
			done <- err
		}()
		for len(children(t)) == 0 {
			select {
			case err := <-done:
				t.Fatal("the solver ended by itself: ", err)
			case <-time.After(5 * time.Millisecond):
			}
		}
		cancel()
		if err := <-done; !errors.Is(err, context.Canceled) || children(t) != nil {
			t.Errorf("got %v, with the processes %v", err, children(t))
		}
	})
}

func TestABrokenSolverIsAnErrorAndNoVerdict(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("it needs a shell")
	}
	dir := t.TempDir()
	t.Setenv("PATH", dir)
	if solver, err := sat.Find(""); err != nil || solver.Name() != sat.Gophersat {
		t.Errorf("with nothing installed: %v, %v", solver.Name(), err)
	}
	for script, want := range map[string]string{"echo out of memory >&2; exit 1": "out of memory", "exit 0": "no verdict"} {
		if err := os.WriteFile(filepath.Join(dir, "kissat"), []byte("#!/bin/sh\n"+script), 0o700); err != nil {
			t.Fatal(err)
		}
		solver, err := sat.Find("")
		if err == nil {
			_, err = solver.Solve(t.Context(), new(sat.Formula))
		}
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "kissat") {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
