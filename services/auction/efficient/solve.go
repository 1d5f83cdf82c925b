package efficient

import (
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
	// Loss is the value of the stations that the plan sells. No outcome sells less than Bound.
	Loss, Bound float64
	// Proved means that Loss and Bound are equal, to a part in 10⁸.
	Proved bool
}

const (
	// provedGap is the relative gap between a bound and the best loss within which the two count as equal.
	provedGap = 1e-8
	// worthwhile is the share of a branch's gap that a round of cuts must close for there to be another round.
	worthwhile = 0.02
	// frontierBytes is the memory of open branches at which the search stops. A branch takes branchBytes, and a byte
	// for each station.
	frontierBytes = 1 << 30
	branchBytes   = 32
)

// solver is the state of one call of [Problem.Solve].
type solver struct {
	problem Problem
	best    Result
	open    frontier
	cuts    []cut
	// knownCuts and knownCores hold the printed forms of the cuts that were made, and of the cores that were shrunk.
	knownCuts, knownCores map[string]bool
	// stalledBound is the lowest bound of a branch that an undecided check left unsettled.
	stalledBound float64
}

// Solve improves on a valid plan, which must have the stations that are always on the air, until it proves
// a plan efficient or the budget runs out.
func (p Problem) Solve(ctx context.Context, start repack.Plan, budget time.Duration) (Result, error) {
	if err := p.Validate(); err != nil {
		return Result{}, err
	}
	if !p.allows(start) {
		return Result{}, errors.New("the plan to start from is not valid")
	}

	root := branch{decisions: make([]decision, len(p.Values))}
	for station := range p.AlwaysOnAir.All() {
		root.decisions[station] = kept
	}
	s := &solver{
		problem:      p,
		best:         Result{Plan: start, Loss: p.Loss(start)},
		open:         frontier{root},
		knownCuts:    map[string]bool{},
		knownCores:   map[string]bool{},
		stalledBound: math.Inf(1),
	}
	s.cutCliques()
	if err := s.search(ctx, budget); err != nil {
		return Result{}, err
	}

	// Any better outcome lies in a branch that is still open or has stalled.
	result := s.best
	result.Bound = s.stalledBound
	if len(s.open) > 0 {
		result.Bound = min(result.Bound, s.open[0].bound)
	}
	result.Proved = s.beaten(result.Bound)
	if result.Proved {
		result.Bound = result.Loss
	}
	return result, ctx.Err()
}

// allows reports whether a plan breaks no constraint, and has every station that is always on the air.
func (p Problem) allows(plan repack.Plan) bool {
	if len(plan) != len(p.Values) || p.Checker.Graph.Violations(plan) != nil {
		return false
	}
	for station := range p.AlwaysOnAir.All() {
		if plan[station] == 0 {
			return false
		}
	}
	return true
}

// search explores the branch with the lowest bound, until no branch can beat the best plan or time or memory runs out.
func (s *solver) search(ctx context.Context, budget time.Duration) error {
	ctx, cancel := context.WithTimeout(ctx, budget)
	defer cancel()
	began := time.Now()
	budgetSeconds := int(math.Ceil(budget.Seconds()))

	for len(s.open) > 0 && ctx.Err() == nil {
		memory := len(s.open) * (len(s.problem.Values) + branchBytes)
		if s.beaten(s.open[0].bound) || memory >= frontierBytes {
			break
		}
		progress.Report(ctx, "seconds of search", int(time.Since(began).Seconds()), budgetSeconds)

		b := heap.Pop(&s.open).(branch)
		if err := s.explore(ctx, &b); err != nil {
			if ctx.Err() == nil {
				return err
			}
			// Time ran out, so the branch stays open with the bound that it reached.
			heap.Push(&s.open, b)
		}
	}
	return nil
}

// beaten reports whether a branch with a bound can hold nothing better than the best plan so far.
func (s *solver) beaten(bound float64) bool { return bound >= s.best.Loss*(1-provedGap) }

// explore raises a branch's bound for as long as new cuts help, and then splits the branch unless it is settled.
func (s *solver) explore(ctx context.Context, b *branch) error {
	sub := newSubproblem(b.decisions, s.problem.Values)
	lastBound := math.Inf(-1)
	for {
		// Bound the branch by its relaxation.
		if !sub.takeCuts(s.cuts) {
			return nil
		}
		sub.relaxation.solve(ctx)
		freeBound := sub.relaxation.bound()
		b.bound = max(b.bound, sub.soldValue+freeBound)
		if s.beaten(b.bound) || ctx.Err() != nil {
			return ctx.Err()
		}
		if freeBound-lastBound < worthwhile*(s.best.Loss-b.bound) {
			break
		}
		lastBound = freeBound

		// Round the relaxation to a plan. Where the rounding fails, it finds new cuts.
		verdict, err := s.round(ctx, sub.keptStations, sub.keepingOrder(s.problem.Values))
		if err != nil || verdict == repack.Infeasible || s.beaten(b.bound) {
			return err
		}
		if len(sub.freeStations) == 0 {
			// Nothing is left to split on, and the checker could not decide the kept stations.
			s.stalledBound = min(s.stalledBound, b.bound)
			return nil
		}
		if sub.cutsSeen == len(s.cuts) {
			break
		}
	}
	s.split(*b, sub.mostInDoubt(s.problem.Values))
	return nil
}

// round puts on the air the kept stations, and then each free station that fits, in order. It records the plan if that
// is the best so far, and makes cuts of the cores that it meets. It returns the verdict on the kept stations.
func (s *solver) round(ctx context.Context, keptStations, order []int) (repack.Verdict, error) {
	// Only a branch with nothing left to split on is worth the checker's whole budget.
	checker := s.problem.Checker.Quick()
	if len(order) == 0 {
		checker = s.problem.Checker
	}
	answer, err := checker.Check(ctx, checker.Graph.NewSet(keptStations...), s.best.Plan)
	if answer.Verdict == repack.Infeasible {
		s.addCoreCut(answer.Core)
	}
	if err != nil || answer.Verdict != repack.Feasible {
		return answer.Verdict, err
	}

	plan := answer.Plan
	var cores []repack.Set
	for _, station := range order {
		answer, err := checker.Add(ctx, plan, station)
		if err != nil {
			return repack.Undecided, err
		}
		switch answer.Verdict {
		case repack.Feasible:
			plan = answer.Plan
		case repack.Infeasible:
			cores = append(cores, answer.Core)
		}
	}
	if loss := s.problem.Loss(plan); loss < s.best.Loss {
		s.best = Result{Plan: plan, Loss: loss}
	}

	wholeOrder := slices.Concat(keptStations, order)
	for _, core := range cores {
		if err := s.cutCore(ctx, core, plan, wholeOrder); err != nil {
			return repack.Feasible, err
		}
	}
	return repack.Feasible, nil
}

// split opens one branch that keeps a station, and another that sells it.
func (s *solver) split(b branch, station int) {
	for _, d := range []decision{kept, sold} {
		child := branch{decisions: slices.Clone(b.decisions), bound: b.bound}
		child.decisions[station] = d
		heap.Push(&s.open, child)
	}
}
