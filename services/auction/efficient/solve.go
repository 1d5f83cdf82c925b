package efficient

import (
	"cmp"
	"container/heap"
	"context"
	"errors"
	"math"
	"slices"
	"time"

	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/shared/progress"
)

// Result is the best outcome that was found.
type Result struct {
	Plan repack.Plan
	// Loss is the value of the stations that it sells. No outcome sells less than Bound.
	Loss, Bound float64
	// Proved means that the two are equal, to a part in 10⁸.
	Proved bool
}

// worthwhile is the share of a branch's gap that a round of cuts must close for there to be another.
const worthwhile = 0.02

// frontierBytes is the memory of open branches at which the search stops.
const frontierBytes = 1 << 30

// decision is what a branch has settled for a station.
type decision uint8

const (
	free decision = iota
	kept
	sold
)

// branch is a part of the search, in which no outcome sells less than bound.
type branch struct {
	decisions []decision
	bound     float64
}

// frontier is a heap of branches, with the lowest bound on top.
type frontier []branch

func (f frontier) Len() int           { return len(f) }
func (f frontier) Less(a, b int) bool { return f[a].bound < f[b].bound }
func (f frontier) Swap(a, b int)      { f[a], f[b] = f[b], f[a] }
func (f *frontier) Push(b any)        { *f = append(*f, b.(branch)) }

func (f *frontier) Pop() any {
	last := (*f)[len(*f)-1]
	*f = (*f)[:len(*f)-1]
	return last
}

type solver struct {
	Problem
	Result
	cuts  []cut
	known map[string]bool
	open  frontier
	// stalled is the lowest bound of a branch that an undecided check left unsettled.
	stalled float64
}

// Solve improves on a valid plan, which must have the stations that are always on the air, until it proves
// one efficient or the budget runs out.
func (p Problem) Solve(outer context.Context, start repack.Plan, budget time.Duration) (Result, error) {
	if err := p.Validate(); err != nil {
		return Result{}, err
	}
	root := branch{decisions: make([]decision, len(p.Values))}
	valid := len(start) == len(p.Values) && p.Checker.Graph.Violations(start) == nil
	for s := range p.AlwaysOnAir.All() {
		root.decisions[s], valid = kept, valid && start[s] != 0
	}
	if !valid {
		return Result{}, errors.New("the plan to start from is not valid")
	}
	s := &solver{Problem: p, Result: Result{Plan: start, Loss: p.Loss(start)}, known: map[string]bool{}, open: frontier{root}, stalled: math.Inf(1)}
	s.cutCliques()
	ctx, cancel := context.WithTimeout(outer, budget)
	defer cancel()
	began := time.Now()
	for len(s.open) > 0 && !s.beaten(s.open[0].bound) && len(s.open)*(len(p.Values)+32) < frontierBytes && ctx.Err() == nil {
		progress.Report(ctx, "seconds of search", int(time.Since(began).Seconds()), int(math.Ceil(budget.Seconds())))
		b := heap.Pop(&s.open).(branch)
		if err := s.explore(ctx, &b); err != nil && ctx.Err() == nil {
			return Result{}, err
		} else if err != nil {
			heap.Push(&s.open, b)
		}
	}
	if s.Bound = s.stalled; len(s.open) > 0 {
		s.Bound = min(s.Bound, s.open[0].bound)
	}
	if s.Proved = s.beaten(s.Bound); s.Proved {
		s.Bound = s.Result.Loss
	}
	return s.Result, outer.Err()
}

// beaten reports whether a branch with a bound can hold nothing better than the best so far.
func (s *solver) beaten(bound float64) bool { return bound >= s.Result.Loss*(1-1e-8) }

// explore raises a branch's bound for as long as new cuts help, and then splits it.
func (s *solver) explore(ctx context.Context, b *branch) error {
	var (
		stations, fixed []int
		values          []float64
		loss            float64
	)
	row := make([]int, len(b.decisions))
	for station, d := range b.decisions {
		switch d {
		case free:
			row[station], stations, values = len(stations), append(stations, station), append(values, s.Values[station])
		case kept:
			fixed = append(fixed, station)
		case sold:
			loss += s.Values[station]
		}
	}
	r, added := newRelaxation(values), 0
	order := make([]int, len(stations))
	for before := math.Inf(-1); ; {
		for ; added < len(s.cuts); added++ {
			var rows []int
			room := s.cuts[added].room
			for _, station := range s.cuts[added].stations {
				switch b.decisions[station] {
				case free:
					rows = append(rows, row[station])
				case kept:
					room--
				}
			}
			if room < 0 {
				return nil
			}
			if len(rows) > room {
				r.addCut(rows, len(rows)-room)
			}
		}
		r.solve(ctx)
		bound := r.bound()
		if b.bound = max(b.bound, loss+bound); s.beaten(b.bound) || ctx.Err() != nil {
			return ctx.Err()
		}
		if bound-before < worthwhile*(s.Result.Loss-b.bound) {
			break
		}
		before = bound
		copy(order, stations)
		slices.SortStableFunc(order, func(p, q int) int {
			return cmp.Or(cmp.Compare(math.Round(1e6*r.sold[row[p]]), math.Round(1e6*r.sold[row[q]])), cmp.Compare(s.Values[q], s.Values[p]))
		})
		verdict, err := s.round(ctx, fixed, order)
		if err != nil || verdict == repack.Infeasible || s.beaten(b.bound) {
			return err
		}
		if len(stations) == 0 {
			s.stalled = min(s.stalled, b.bound)
			return nil
		}
		if added == len(s.cuts) {
			break
		}
	}
	s.split(*b, stations, r.sold)
	return nil
}

// round puts on the air the fixed stations, and then each of the others that fits, in order. It keeps the
// plan if it is the best so far, and makes cuts of the cores that it meets. It returns the fixed ones' verdict.
func (s *solver) round(ctx context.Context, fixed, order []int) (repack.Verdict, error) {
	checker := s.Checker.Quick()
	if len(order) == 0 {
		checker = s.Checker
	}
	answer, err := checker.Check(ctx, checker.Graph.NewSet(fixed...), s.Plan)
	if answer.Verdict == repack.Infeasible {
		s.addCut(slices.Collect(answer.Core.All()), answer.Core.Len()-1)
	}
	if err != nil || answer.Verdict != repack.Feasible {
		return answer.Verdict, err
	}
	plan := answer.Plan
	var cores []repack.Set
	for _, station := range order {
		if answer, err = checker.Add(ctx, plan, station); err != nil {
			return repack.Undecided, err
		}
		switch answer.Verdict {
		case repack.Feasible:
			plan = answer.Plan
		case repack.Infeasible:
			cores = append(cores, answer.Core)
		}
	}
	if loss := s.Problem.Loss(plan); loss < s.Result.Loss {
		s.Plan, s.Result.Loss = plan, loss
	}
	order = slices.Concat(fixed, order)
	for k := 0; err == nil && k < len(cores); k++ {
		err = s.cutCore(ctx, cores[k], plan, order)
	}
	return repack.Feasible, err
}

// split opens two branches, on the station with most value in doubt.
func (s *solver) split(b branch, stations []int, share []float64) {
	best, most := 0, math.Inf(-1)
	for k, station := range stations {
		if doubt := s.Values[station] * (min(share[k], 1-share[k]) + 1e-6); doubt > most {
			best, most = k, doubt
		}
	}
	for _, d := range []decision{kept, sold} {
		child := branch{slices.Clone(b.decisions), b.bound}
		child.decisions[stations[best]] = d
		heap.Push(&s.open, child)
	}
}
