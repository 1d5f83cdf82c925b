package demand

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/mergerlab/mergerlab/internal/stream"
	"github.com/mergerlab/mergerlab/shared/roots"
)

const (
	// allocationTolerance bounds the gap between the indices and those that their shares imply.
	allocationTolerance = 1e-10
	// pathIterations bounds the work of following one homotopy.
	pathIterations = 5000
)

// polish is how Newton's method is run on the round trip.
var polish = roots.Settings{Tolerance: allocationTolerance, MaxIterations: 50}

// roundTrip is the map T on the indices of a single-homing side: the other side responds to them, and the side then
// responds in turn. Its fixed points are the allocations.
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
	s.respond(otherSide(r.side))
	return s
}

// utility writes δ + β·p + α·s′, given the other side's shares.
func (r roundTrip) utility(dst, otherShare []float64) {
	m := r.model
	customers := m.Sides[r.side].Logit
	floats.AddScaledTo(dst, m.part(m.Quality, r.side), customers.PriceCoefficient, m.part(r.price, r.side))
	floats.AddScaled(dst, customers.NetworkCoefficient, otherShare)
}

// blend writes v − (1−t)·start − t·T(v) to h. Unless jacobian is nil, blend writes the derivatives by v to it, and those
// by t if it has a further column.
func (r roundTrip) blend(h []float64, jacobian *mat.Dense, v, start []float64, t float64) {
	// At first h holds T(v), the image of v.
	s := r.state(v)
	r.utility(h, r.model.part(s.Share, otherSide(r.side)))
	if jacobian != nil {
		n := len(v)
		loop := s.roundTrip(r.side)
		for j, image := range h {
			row := jacobian.RawRowView(j)
			floats.ScaleTo(row[:n], -t, loop.RawRowView(j))
			row[j]++
			if len(row) > n {
				row[n] = start[j] - image
			}
		}
	}
	for j, image := range h {
		h[j] = v[j] - (1-t)*start[j] - t*image
	}
}

// system is the [roots.System] v − T(v) = 0.
func (r roundTrip) system(f []float64, jacobian *mat.Dense, v []float64) {
	r.blend(f, jacobian, v, v, 1)
}

// solve returns where the homotopy and Newton's method end from one start.
func (r roundTrip) solve(ctx context.Context, start []float64) ([]roots.Result, error) {
	homotopy := func(h []float64, jacobian *mat.Dense, v []float64, t float64) {
		r.blend(h, jacobian, v, start, t)
	}
	path, pathErr := roots.Follow(ctx, homotopy, start, roots.PathSettings{MaxIterations: pathIterations})
	end, endErr := roots.Newton(ctx, r.system, path.X, polish)
	end.Iterations += path.Iterations
	direct, directErr := roots.Newton(ctx, r.system, start, polish)
	return []roots.Result{end, direct}, cmp.Or(pathErr, endErr, directErr)
}

// start returns the indices at the k-th guess of the other side's shares. The first guess is even. Guesses 1, 3, 5 and
// so on give each product in turn nearly everything. The rest are random.
func (r roundTrip) start(k int, seed uint64) []float64 {
	const (
		evenShare = 0.5
		// A leader's rivals together get less than its share divided by lead.
		lead = 100
	)
	n := r.model.Products()
	leader := k / 2
	hasLeader := k%2 == 1 && leader < n

	// A higher power of a uniform number makes the shares less equal.
	random := stream.Numbered(seed, uint64(k))
	power := 1 + 4*random.Float64()
	share := make([]float64, n)
	for j := range share {
		share[j] = math.Pow(random.Float64(), power)
		switch {
		case k == 0:
			share[j] = evenShare
		case hasLeader && j == leader:
			share[j] = 1
		case hasLeader:
			share[j] /= float64(lead * n)
		}
	}

	// The shares of single-homing customers sum to 1 with that of the outside option.
	if r.model.Sides[otherSide(r.side)].isSingleHoming() {
		outside := math.Pow(random.Float64(), power)
		floats.Scale(1/(floats.Sum(share)+outside), share)
	}
	start := make([]float64, n)
	r.utility(start, share)
	return start
}

// between returns the k-th random mixture of solutions. The mixtures have two, three and four solutions in turn.
func (r roundTrip) between(found []Allocation, k int, seed uint64) []float64 {
	// The seed's complement keeps these numbers apart from those of the starts.
	random := stream.Numbered(^seed, uint64(k))
	count := min(len(found), 2+k%3)
	mixed := random.Perm(len(found))[:count]

	point := make([]float64, r.model.Products())
	total := 0.0
	for _, at := range mixed {
		weight := 0.5 + random.Float64()
		floats.AddScaled(point, weight, r.model.part(found[at].State.Index, r.side))
		total += weight
	}
	floats.Scale(1/total, point)
	return point
}
