// Package rules reads the rules of an auction from a request: the opening price, the kind of repacking, the solver and
// the seed that breaks ties. It also runs the clock, and warns of the ways in which an auction can end badly.
package rules

import (
	"cmp"
	"context"
	"time"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/optional"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/auction/v1"
	"github.com/mergerlab/mergerlab/services/auction/clock"
	"github.com/mergerlab/mergerlab/services/auction/fcc"
	"github.com/mergerlab/mergerlab/services/auction/internal/draws"
	"github.com/mergerlab/mergerlab/services/auction/internal/region"
	"github.com/mergerlab/mergerlab/services/auction/repack"
	"github.com/mergerlab/mergerlab/services/auction/sat"
)

const (
	// CheckSeconds is the time that one feasibility check has by default.
	CheckSeconds = 60
	// sharedSeconds is divided by the number of stations to cap that default in an auction. The larger an auction, the
	// more of its checks use all their time.
	sharedSeconds = 13_500
)

var satSolvers = map[pb.SatSolver]string{
	pb.SatSolver_SAT_SOLVER_GOPHERSAT: sat.Gophersat,
	pb.SatSolver_SAT_SOLVER_CADICAL:   sat.CaDiCaL,
	pb.SatSolver_SAT_SOLVER_KISSAT:    sat.Kissat,
}

// Settings are the fields of a request that hold the rules.
type Settings interface {
	GetOpeningPrice() float64
	GetSeed() uint64
	GetSolver() *pb.Solver
}

// Request is any request that runs the clock in one region.
type Request interface {
	region.Request
	Settings
	GetFocalMarket() string
	GetKeepAllStations() bool
}

// Read returns the region that a request names, and the auction in it. As with [NewAuction], faults may be waiting in the
// intake even if there is no error.
func Read(ctx context.Context, in *intake.Intake, r Request) (*region.Region, clock.Auction, error) {
	whole, err := region.Read(ctx, in, r)
	if err != nil {
		return nil, clock.Auction{}, err
	}
	area, err := whole.Focus(in, r.GetFocalMarket(), r.GetKeepAllStations())
	if err != nil {
		return nil, clock.Auction{}, err
	}
	area.NoteOddGraph(in)
	return area, NewAuction(in, area, r), nil
}

// NewAuction returns the auction in a region. It leaves faults in the volumes and the solver in the intake, so that the
// caller can report them together with those of its own columns.
func NewAuction(in *intake.Intake, area *region.Region, settings Settings) clock.Auction {
	volumes := area.Volumes(in, true)
	stations := make([]clock.Station, len(area.Stations))
	for k, s := range area.Stations {
		stations[k] = clock.Station{
			Volume:      volumes[k],
			AlwaysOnAir: s.AlwaysOnAir,
			Outside:     !area.Counts(k),
			Priority:    draws.TiePriority(settings.GetSeed(), s.ID),
		}
	}
	seconds := min(CheckSeconds, sharedSeconds/float64(len(stations)))
	return clock.Auction{
		Checker:      NewChecker(in, area.Graph, settings.GetSolver(), seconds),
		Stations:     stations,
		OpeningPrice: OpeningPrice(settings),
	}
}

// NewChecker returns a graph's checker. Each check has defaultSeconds, unless the settings say otherwise.
func NewChecker(in *intake.Intake, graph *repack.Graph, settings *pb.Solver, defaultSeconds float64) repack.Checker {
	solver, err := sat.Find(satSolvers[settings.GetSatSolver()])
	if err != nil {
		in.Faults.Add("solver.sat_solver", "%s of the server; install it, or choose gophersat", err)
	}
	seconds := defaultSeconds
	if settings != nil {
		seconds = optional.Or(settings.CheckSeconds, defaultSeconds)
	}
	return repack.Checker{Graph: graph, Solver: solver, Budget: Duration(seconds)}
}

// Duration converts a request's number of seconds.
func Duration(seconds float64) time.Duration {
	return time.Duration(seconds * float64(time.Second))
}

// OpeningPrice returns a request's opening price, or else the FCC's. A price that is set is never 0.
func OpeningPrice(r interface{ GetOpeningPrice() float64 }) float64 {
	return cmp.Or(r.GetOpeningPrice(), fcc.OpeningPrice)
}

// IsLimited reports whether repacking is limited. Without a focal market that is a fault.
func IsLimited(in *intake.Intake, area *region.Region, repacking pb.Repacking) bool {
	limited := repacking == pb.Repacking_REPACKING_LIMITED
	if limited && area.Focal == "" {
		in.Faults.Add("repacking", "limited repacking needs a focal_market")
	}
	return limited
}

// RunClock runs an auction as a named phase of the call's telemetry.
func RunClock(ctx context.Context, phase string, auction *clock.Auction, bids []float64) (*clock.Outcome, error) {
	var outcome *clock.Outcome
	err := telemetry.Phase(ctx, phase, func(ctx context.Context) (err error) {
		outcome, err = auction.Run(ctx, bids)
		return err
	})
	return outcome, err
}
