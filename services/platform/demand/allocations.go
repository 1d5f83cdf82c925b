package demand

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// sameAllocation is the distance below which two solutions count as one.
	sameAllocation = 1e-6
	// sameProfit is the relative gap up to which two profits differ only by rounding.
	sameProfit = 1e-8
)

// Search says how widely to look for allocations.
type Search struct {
	// Starts is the number of starting shares. It must be positive.
	Starts int
	Seed   uint64
	// Known, if not nil, is a state at the same prices that the list must include.
	Known *State
}

// Allocation is one way for customers to spread over the products at given prices.
type Allocation struct {
	State    *State
	Residual float64
	// Orientation is the sign of det(I − N), ±1. Over all allocations the signs sum to 1, so any
	// other sum proves that a list is incomplete.
	Orientation int
	// Known reports that the allocation is the search's known state.
	Known bool
}

// Allocations lists the states with the given prices that a search finds, in falling order of the
// first side's shares, and counts the iterations taken. No search can prove that it found them all.
//
// With T the round trip from one side's indices through the other side and back, each start v⁰ is
// followed along the fixed-point homotopy v = (1−t)·v⁰ + t·T(v) (the paper's appendix II). That
// always ends at a solution, but only at one of orientation +1. Newton's method, from each start
// and from points between solutions, finds the unstable ones.
func (m Model) Allocations(ctx context.Context, price []float64, search Search) ([]Allocation, int, error) {
	if err := m.validateSearch(price, search); err != nil {
		return nil, 0, err
	}
	if len(m.Sides) == 1 {
		s := m.blank()
		copy(s.Price, price)
		s.respond(0)
		return []Allocation{{State: s, Orientation: 1, Known: search.Known != nil}}, 0, nil
	}
	trip := roundTrip{model: m, price: price, side: m.firstSingleHoming()}
	list := &allocationList{trip: trip}
	if search.Known != nil {
		list.add(m.part(search.Known.Index, trip.side))
		list.found[0].Known = true
	}
	err := list.search(ctx, search)
	slices.SortStableFunc(list.found, byFallingShares)
	return list.found, list.iterations, err
}

// byFallingShares compares in single precision, so that symmetric products tie whatever the rounding.
func byFallingShares(a, b Allocation) int {
	return slices.CompareFunc(b.State.Share, a.State.Share, func(x, y float64) int {
		return cmp.Compare(float32(x), float32(y))
	})
}

func (m Model) validateSearch(price []float64, search Search) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if len(price) != len(m.Quality) || len(price) == 0 || !finite(price...) {
		return errors.New("every product needs a finite price")
	}
	for k, side := range m.Sides {
		if !side.allowsPrices(m.part(price, k)) {
			return errors.New("prices must be positive on a multi-homing side")
		}
	}
	if search.Starts < 1 {
		return errors.New("the search needs at least one start")
	}
	return nil
}

// RankByProfit sorts allocations by falling industry profit, so that the paper's selection rule
// picks the first. Profits that differ only by rounding tie; the known allocation then goes first,
// and the others keep their order.
func RankByProfit(list []Allocation, cost []float64) {
	profit := make(map[*State]float64, len(list))
	for _, a := range list {
		profit[a.State] = a.State.Profit(cost)
	}
	slices.SortStableFunc(list, func(a, b Allocation) int {
		x, y := profit[a.State], profit[b.State]
		switch {
		case math.Abs(x-y) > sameProfit*math.Abs(x+y):
			return cmp.Compare(y, x)
		case a.Known:
			return -1
		case b.Known:
			return 1
		}
		return 0
	})
}

// allocationList collects the distinct fixed points of a round trip.
type allocationList struct {
	trip       roundTrip
	found      []Allocation
	iterations int
}

// search solves from the starts and then, if there are several solutions, from points between them.
func (l *allocationList) search(ctx context.Context, search Search) error {
	fromStart := func(ctx context.Context, k int) ([]roots.Result, error) {
		return l.trip.solve(ctx, l.trip.start(k, search.Seed))
	}
	if err := l.extend(ctx, "starts", search.Starts, fromStart); err != nil {
		return err
	}
	found := l.found
	if len(found) < 2 {
		return nil
	}
	fromBetween := func(ctx context.Context, k int) ([]roots.Result, error) {
		root, err := roots.Newton(ctx, l.trip.system, l.trip.between(found, k, search.Seed), polish)
		return []roots.Result{root}, err
	}
	return l.extend(ctx, "points between solutions", 2*search.Starts, fromBetween)
}

// extend runs n searches and adds their solutions in order.
func (l *allocationList) extend(
	ctx context.Context, phase string, n int, search func(context.Context, int) ([]roots.Result, error),
) error {
	results := make([][]roots.Result, n)
	err := parallel.For(ctx, phase, n, func(ctx context.Context, k int) (err error) {
		results[k], err = search(ctx, k)
		return err
	})
	for _, r := range slices.Concat(results...) {
		l.iterations += r.Iterations
		if r.Converged && ctx.Err() == nil {
			l.add(r.X)
		}
	}
	return cmp.Or(err, ctx.Err())
}

// add lists the allocation at a fixed point, unless it is listed already.
func (l *allocationList) add(index []float64) {
	s := l.trip.state(index)
	if slices.ContainsFunc(l.found, func(a Allocation) bool { return a.State.Distance(s) < sameAllocation }) {
		return
	}
	n := len(index)
	gap := make([]float64, n)
	jacobian := mat.NewDense(n, n, nil)
	l.trip.system(gap, jacobian, index)
	_, sign := mat.LogDet(jacobian)
	l.found = append(l.found, Allocation{
		State:       s,
		Residual:    floats.Norm(gap, math.Inf(1)),
		Orientation: int(sign),
	})
}
