package auction

import (
	"cmp"
	"context"
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"time"

	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/text"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/fcc"
	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/services/auction/sat"
)

// A check has a minute by default. The larger an auction, the more of its checks use all their time, so each has
// no more than a share of sharedSeconds.
const (
	checkSeconds  = 60
	sharedSeconds = 13_500
)

var satSolvers = map[pb.SatSolver]string{
	pb.SatSolver_SAT_SOLVER_GOPHERSAT: sat.Gophersat,
	pb.SatSolver_SAT_SOLVER_CADICAL:   sat.CaDiCaL,
	pb.SatSolver_SAT_SOLVER_KISSAT:    sat.Kissat,
}

func duration(seconds float64) time.Duration { return time.Duration(seconds * float64(time.Second)) }

func (c *call) newChecker(settings *pb.Solver, seconds float64) repack.Checker {
	solver, err := sat.Find(satSolvers[settings.GetSatSolver()])
	if err != nil {
		c.Faults.Add("solver.sat_solver", "%s of the server; install it, or choose gophersat", err)
	}
	if settings != nil {
		seconds = optional.Or(settings.CheckSeconds, seconds)
	}
	return repack.Checker{Graph: c.graph, Solver: solver, Budget: duration(seconds)}
}

// auctionRequest is any request that runs the clock.
type auctionRequest interface {
	stationRequest
	GetOpeningPrice() float64
	GetFocalMarket() string
	GetKeepAllStations() bool
	GetSeed() uint64
	GetSolver() *pb.Solver
}

// openingPrice returns a request's, which is never 0 if it is set.
func openingPrice(r interface{ GetOpeningPrice() float64 }) float64 {
	return cmp.Or(r.GetOpeningPrice(), fcc.OpeningPrice)
}

// readAuction reads the stations of the region, with their volumes, and the rules.
func readAuction(ctx context.Context, r auctionRequest) (*call, clock.Auction, error) {
	c, err := readStations(ctx, r)
	if err == nil {
		err = c.readConstraints(ctx, r.GetConstraints(), false)
	}
	if err == nil {
		err = c.focus(r.GetFocalMarket(), r.GetKeepAllStations())
	}
	if err != nil {
		return nil, clock.Auction{}, err
	}
	c.noteGraph()
	c.readVolumes(true)
	return c, clock.Auction{
		Checker: c.newChecker(r.GetSolver(), min(checkSeconds, sharedSeconds/float64(len(c.stations)))), OpeningPrice: openingPrice(r),
		Stations: each(c, func(s station) clock.Station {
			return clock.Station{Volume: s.volume, AlwaysOnAir: s.alwaysOnAir, Outside: !c.counts(s), Priority: stream(r.GetSeed(), "ties", s.id).Uint64()}
		}),
	}, nil
}

// stream returns random numbers of a station's own, so that they do not depend on the order of the rows.
func stream(seed uint64, purpose, id string) *rand.Rand {
	hash := fnv.New64a()
	fmt.Fprintln(hash, purpose, id)
	return rand.New(rand.NewPCG(seed, hash.Sum64()))
}

// limited reports whether repacking is, which needs a focal market.
func (c *call) limited(repacking pb.Repacking) bool {
	if repacking == pb.Repacking_REPACKING_LIMITED && c.focal == "" {
		c.Faults.Add("repacking", "limited repacking needs a focal_market")
	}
	return repacking == pb.Repacking_REPACKING_LIMITED
}

// quoteAll names the first few stations of a set.
func (c *call) quoteAll(set repack.Set) string {
	var ids []string
	for s := range set.All() {
		ids = append(ids, text.Quote(c.stations[s].id))
	}
	return text.List(ids, len(ids), 20)
}

func (c *call) noteUndecided(checks int) {
	if checks > 0 {
		c.Warnings.Note(undecidedCheck, fmt.Sprint(checks, " of the checks, and each counted as not fitting"))
	}
}
