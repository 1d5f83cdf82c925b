package demand

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/shared/parallel"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// allocationTolerance bounds the gap between the indices and those that their shares imply.
	allocationTolerance = 1e-10
	// sameAllocation is the distance below which two solutions count as one.
	sameAllocation = 1e-6
	pathIterations = 5000
)

var polish = roots.Settings{Tolerance: allocationTolerance, MaxIterations: 50}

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
	// Known reports that it is the search's known state.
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
	trip := roundTrip{model: m, price: price, side: m.firstLogit()}
	if len(m.Sides) == 1 {
		s := m.blank()
		copy(s.Price, price)
		s.respond(0)
		return []Allocation{{State: s, Orientation: 1, Known: search.Known != nil}}, 0, nil
	}
	list := &allocationList{trip: trip}
	if search.Known != nil {
		list.add(m.part(search.Known.Index, trip.side))
		list.found[0].Known = true
	}
	err := list.extend(ctx, "starts", search.Starts, func(ctx context.Context, k int) ([]roots.Result, error) {
		return trip.solve(ctx, trip.start(k, search.Seed))
	})
	if found := list.found; err == nil && len(found) > 1 {
		err = list.extend(ctx, "points between solutions", 2*search.Starts, func(ctx context.Context, k int) ([]roots.Result, error) {
			root, err := roots.Newton(ctx, trip.system, trip.between(found, k, search.Seed), polish)
			return []roots.Result{root}, err
		})
	}
	slices.SortStableFunc(list.found, func(a, b Allocation) int {
		return slices.CompareFunc(b.State.Share, a.State.Share, func(x, y float64) int {
			return cmp.Compare(float32(x), float32(y)) // Symmetric products tie, whatever the rounding.
		})
	})
	return list.found, list.iterations, err
}

func (m Model) validateSearch(price []float64, search Search) error {
	if err := m.Validate(); err != nil {
		return err
	}
	if len(price) != len(m.Quality) || len(price) == 0 || !finite(price...) {
		return errors.New("every product needs a finite price")
	}
	for k, side := range m.Sides {
		if side.Multihoming != nil && !positive(m.part(price, k)...) {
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
		case math.Abs(x-y) > 1e-8*math.Abs(x+y):
			return cmp.Compare(y, x)
		case a.Known:
			return -1
		case b.Known:
			return 1
		}
		return 0
	})
}

// respond sets one side's indices and shares from its prices and the other side's shares.
func (s *State) respond(k int) {
	m := s.Model
	side, n := m.Sides[k], m.Products()
	for i := k * n; i < (k+1)*n; i++ {
		if side.Logit != nil {
			s.Index[i] = m.Quality[i] + side.Logit.PriceCoefficient*s.Price[i] + s.network(i)
		} else {
			s.Index[i] = (side.Multihoming.Mu + math.Log(m.Quality[i]*s.Quantity[m.across(i)]/s.Price[i])) / side.Multihoming.Sigma
		}
	}
	s.choose(k)
}

type allocationList struct {
	trip       roundTrip
	found      []Allocation
	iterations int
}

// extend runs n searches and adds their solutions in order.
func (l *allocationList) extend(ctx context.Context, phase string, n int, search func(context.Context, int) ([]roots.Result, error)) error {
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

func (l *allocationList) add(index []float64) {
	s := l.trip.state(index)
	if slices.ContainsFunc(l.found, func(a Allocation) bool { return a.State.Distance(s) < sameAllocation }) {
		return
	}
	n := len(index)
	gap, jacobian := make([]float64, n), mat.NewDense(n, n, nil)
	l.trip.system(gap, jacobian, index)
	_, sign := mat.LogDet(jacobian)
	l.found = append(l.found, Allocation{State: s, Residual: floats.Norm(gap, math.Inf(1)), Orientation: int(sign)})
}

// roundTrip is the map T on the indices of a single-homing side.
type roundTrip struct {
	model Model
	price []float64
	side  int
}

// state lets the other side respond to the indices.
func (r roundTrip) state(index []float64) *State {
	s := r.model.blank()
	copy(s.Price, r.price)
	copy(r.model.part(s.Index, r.side), index)
	s.choose(r.side)
	s.respond(1 - r.side)
	return s
}

// utility writes δ + β·p + α·share.
func (r roundTrip) utility(dst, share []float64) {
	m, l := r.model, r.model.Sides[r.side].Logit
	floats.AddScaledTo(dst, m.part(m.Quality, r.side), l.PriceCoefficient, m.part(r.price, r.side))
	floats.AddScaled(dst, l.NetworkCoefficient, share)
}

// blend writes v − (1−t)·start − t·T(v), and its derivatives by v and, given room, by t.
func (r roundTrip) blend(h []float64, jacobian *mat.Dense, v, start []float64, t float64) {
	s := r.state(v)
	r.utility(h, r.model.part(s.Share, 1-r.side))
	var loop *mat.Dense
	if jacobian != nil {
		loop = s.roundTrip(r.side)
	}
	for j, image := range h {
		h[j] = v[j] - (1-t)*start[j] - t*image
		if jacobian == nil {
			continue
		}
		row := jacobian.RawRowView(j)
		floats.ScaleTo(row[:len(v)], -t, loop.RawRowView(j))
		row[j]++
		if len(row) > len(v) {
			row[len(v)] = start[j] - image
		}
	}
}

func (r roundTrip) system(f []float64, jacobian *mat.Dense, v []float64) {
	r.blend(f, jacobian, v, v, 1)
}

// solve returns where the homotopy and Newton's method end from one start.
func (r roundTrip) solve(ctx context.Context, start []float64) ([]roots.Result, error) {
	path, err := roots.Follow(ctx, func(h []float64, jacobian *mat.Dense, v []float64, t float64) {
		r.blend(h, jacobian, v, start, t)
	}, start, roots.PathSettings{MaxIterations: pathIterations})
	end, endErr := roots.Newton(ctx, r.system, path.X, polish)
	end.Iterations += path.Iterations
	direct, directErr := roots.Newton(ctx, r.system, start, polish)
	return []roots.Result{end, direct}, cmp.Or(err, endErr, directErr)
}

// start returns the indices at the k-th guess of the other side's shares. The first guess is even
// and the next ones, up to J at odd k, give one product nearly everything. The rest are random.
func (r roundTrip) start(k int, seed uint64) []float64 {
	n := r.model.Products()
	random := rand.New(rand.NewPCG(seed, uint64(k)))
	share := make([]float64, n)
	spread := 1 + 4*random.Float64()
	for j := range share {
		share[j] = math.Pow(random.Float64(), spread)
		switch {
		case k == 0:
			share[j] = 0.5
		case k%2 == 1 && k/2 == j:
			share[j] = 1
		case k%2 == 1 && k/2 < n:
			share[j] /= float64(100 * n)
		}
	}
	if r.model.Sides[1-r.side].Logit != nil {
		floats.Scale(1/(floats.Sum(share)+math.Pow(random.Float64(), spread)), share)
	}
	start := make([]float64, n)
	r.utility(start, share)
	return start
}

// between returns a random mixture of two or more solutions.
func (r roundTrip) between(found []Allocation, k int, seed uint64) []float64 {
	random := rand.New(rand.NewPCG(^seed, uint64(k)))
	point, total := make([]float64, r.model.Products()), 0.0
	for _, at := range random.Perm(len(found))[:min(len(found), 2+k%3)] {
		weight := 0.5 + random.Float64()
		floats.AddScaled(point, weight, r.model.part(found[at].State.Index, r.side))
		total += weight
	}
	floats.Scale(1/total, point)
	return point
}
