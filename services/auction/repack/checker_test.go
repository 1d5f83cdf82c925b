package repack_test

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/mergerlab/mergerlab/services/auction/internal/oracle"
	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/services/auction/sat"
)

func first(n int) []int {
	stations := make([]int, n)
	for s := range stations {
		stations[s] = s
	}
	return stations
}

func TestAnswersAgreeWithBruteForce(t *testing.T) {
	random, methods := rand.New(rand.NewPCG(1, 1)), map[repack.Method]int{}
	for trial := range 120 {
		in := oracle.Random(random, 10, 3+trial%3)
		g := in.Graph()
		checker := repack.Checker{Graph: g, Budget: time.Minute}
		if trial%2 == 0 {
			checker = checker.Cached()
		}
		for range 12 {
			stations, hint := random.Perm(10)[:random.IntN(11)], make(repack.Plan, 10)
			for s := range hint {
				hint[s] = uint8(13 + random.IntN(6))
			}
			if (g.Violations(hint) == nil) != in.Valid(hint) {
				t.Fatalf("trial %d: the violations of %v are %v", trial, hint, g.Violations(hint))
			}
			a, err := checker.Check(t.Context(), g.NewSet(stations...), hint)
			methods[a.Method]++
			core := slices.Collect(a.Core.All())
			switch {
			case err != nil:
				t.Fatal(err)
			case a.Verdict == repack.Feasible && in.Valid(a.Plan) && slices.Equal(g.OnAir(a.Plan), g.NewSet(stations...)):
			case a.Verdict == repack.Infeasible && !in.Fits(core) && g.NewSet(append(core, stations...)...).Len() == len(stations):
			default:
				t.Fatalf("trial %d: %+v for %v", trial, a, stations)
			}
		}
	}
	for _, m := range []repack.Method{repack.ByPlacement, repack.ByCache, repack.ByLocalSearch, repack.ByCounting, repack.ByExactSearch} {
		if methods[m] == 0 {
			t.Errorf("%s settled nothing: %v", m, methods)
		}
	}
}

func TestTheSweepAndCountingAgreeWithBruteForce(t *testing.T) {
	random, feasible := rand.New(rand.NewPCG(2, 2)), 0
	for trial := range 1500 {
		n := 2 + random.IntN(8)
		in := oracle.Random(random, n, 2+random.IntN(5))
		for s := 0; trial%4 == 0 && s < n; s++ { // A gap in the band, as at channel 37.
			in.Domains[s] = slices.DeleteFunc(in.Domains[s], func(c int) bool { return c == 16 })
		}
		g, want := in.Graph(), in.Fits(first(n))
		sweep := repack.Sweep(g)
		sweep(first(n), 1+random.IntN(20)) // Neither a search that was cut short nor one of a part may mislead the next.
		if _, verdict := sweep(first(n-1), 1e9); (verdict == repack.Feasible) != in.Fits(first(n-1)) {
			t.Fatalf("trial %d: %v for a part", trial, verdict)
		}
		plan, verdict := sweep(first(n), 1e9)
		if want && (verdict != repack.Feasible || !in.Valid(plan) || slices.Contains(plan, 0)) || !want && verdict != repack.Infeasible {
			t.Fatalf("trial %d: %v with %v; it fits: %v", trial, verdict, plan, want)
		}
		for _, clique := range g.Cliques() {
			if core := repack.Crowded(g, clique); core != nil && in.Fits(core) {
				t.Fatalf("trial %d: %v fit", trial, core)
			}
		}
		if want {
			feasible++
		}
	}
	if feasible < 300 || feasible > 1200 {
		t.Errorf("%d are feasible, which tests too little", feasible)
	}
}

func TestPresolveAndTheFormulaAgreeWithBruteForce(t *testing.T) {
	oracle.EachSolver(t, func(t *testing.T, solver sat.Solver) {
		random, seen := rand.New(rand.NewPCG(3, 3)), map[[2]any]int{}
		for trial := range 70 {
			n := 4 + random.IntN(7)
			in := oracle.Random(random, n, 3+random.IntN(3))
			g, start := in.Graph(), make(repack.Plan, n)
			for s := range n {
				g.Place(start, s, 0)
			}
			plan, core, method, err := repack.Solve(g, t.Context(), solver, start)
			if seen[[2]any{method, plan != nil}]++; err != nil || plan == nil && in.Fits(core) || plan != nil && (!in.Valid(plan) || slices.Contains(plan, 0)) {
				t.Fatalf("trial %d: %v, %v, %v by %s", trial, plan, core, err, method)
			}
			if trial%7 == 0 {
				if solution, err := solver.Solve(t.Context(), g.Formula(make([]string, n))); err != nil || (solution != nil) != in.Fits(first(n)) {
					t.Fatalf("trial %d: the exported formula gives %v, %v", trial, solution, err)
				}
			}
		}
		if len(seen) != 4 {
			t.Errorf("presolve and the solver did not each give both verdicts: %v", seen)
		}
	})
}

// mycielski returns a graph with no triangle that needs a number of channels, given one fewer.
func mycielski(needed int) *oracle.Instance {
	n, edges := 2, [][2]int{{0, 1}}
	for range needed - 2 {
		for _, e := range edges {
			edges = append(edges, [2]int{e[0], n + e[1]}, [2]int{n + e[0], e[1]})
		}
		for s := range n {
			edges = append(edges, [2]int{n + s, 2 * n})
		}
		n = 2*n + 1
	}
	in := &oracle.Instance{Domains: make([][]int, n)}
	for c := 14; c < 13+needed; c++ {
		for s := range n {
			in.Domains[s] = append(in.Domains[s], c)
		}
		for _, e := range edges {
			in.Forbid(e[0], c, e[1], c)
		}
	}
	return in
}

func TestWhatQuickMethodsCannotSettleGoesToTheSolver(t *testing.T) {
	in := &oracle.Instance{Domains: slices.Repeat([][]int{{14, 15}}, 201)}
	for s := range in.Domains { // A ring of odd length needs three channels, and any part of it two.
		in.Forbid(s, 14, (s+1)%201, 14)
		in.Forbid(s, 15, (s+1)%201, 15)
	}
	g := in.Graph()
	oracle.EachSolver(t, func(t *testing.T, solver sat.Solver) {
		checker := repack.Checker{Graph: g, Solver: solver, Budget: time.Minute}
		if a, err := checker.Quick().Check(t.Context(), g.NewSet(first(201)...), nil); err != nil || a.Verdict != repack.Undecided {
			t.Errorf("with no budget: %v, %v", a.Verdict, err)
		}
		if a, err := checker.Check(t.Context(), g.NewSet(first(201)...), nil); err != nil || a.Verdict != repack.Infeasible || a.Method != repack.BySAT || a.Core.Len() != 201 {
			t.Errorf("%v by %s, %v", a.Verdict, a.Method, err)
		}
	})
}

func TestAPigeonholeNeedsNoSolver(t *testing.T) {
	g := oracle.Clique(31, 30).Graph()
	if a, err := (repack.Checker{Graph: g}).Check(t.Context(), g.NewSet(first(31)...), nil); err != nil || a.Method != repack.ByCounting || a.Core.Len() != 31 {
		t.Errorf("%+v, %v", a, err)
	}
}

func TestRunningOutOfTimeIsUndecidedAndCancellingIsAnError(t *testing.T) {
	g := mycielski(8).Graph()
	checker, all := repack.Checker{Graph: g, Budget: 300 * time.Millisecond}, g.NewSet(first(g.Len())...)
	if a, err := checker.Check(t.Context(), all, nil); err != nil || a.Verdict != repack.Undecided || a.Plan != nil {
		t.Errorf("%+v, %v", a, err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
	defer cancel()
	checker.Budget = time.Hour
	if _, err := checker.Check(ctx, all, nil); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestARegionReachesOneMarketOut(t *testing.T) {
	markets := []string{"focal", "near", "near", "far", "", "", "apart"}
	in := &oracle.Instance{Domains: slices.Repeat([][]int{{14}}, len(markets))}
	for _, pair := range [][2]int{{0, 1}, {2, 3}, {2, 4}, {3, 5}} {
		in.Forbid(pair[0], 14, pair[1], 14)
	}
	if got := slices.Collect(in.Graph().Region(markets, "focal").All()); !slices.Equal(got, []int{0, 1, 2, 4}) {
		t.Error(got)
	}
}
