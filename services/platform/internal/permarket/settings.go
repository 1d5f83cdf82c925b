package permarket

import (
	"cmp"

	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/demand"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
)

// defaultAllocationStarts is the most that the paper uses.
const defaultAllocationStarts = 100

// Solver returns a request's settings for the search for prices.
func Solver(s *pb.Solver, seed uint64) pricing.Settings {
	return pricing.Settings{
		Tolerance:     s.GetTolerance(),
		MaxIterations: int(s.GetMaxIterations()),
		Starts:        int(s.GetStarts()),
		Seed:          seed,
	}
}

// AllocationSearch returns a request's settings for the search for allocations.
func AllocationSearch(starts int32, seed uint64) demand.Search {
	return demand.Search{Starts: cmp.Or(int(starts), defaultAllocationStarts), Seed: seed}
}
