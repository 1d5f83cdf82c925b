package capitalgame

import (
	"cmp"
	"context"
	"fmt"

	"github.com/mergerlab/mergerlab/internal/telemetry"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/services/dynamicmerger/capital"
)

const (
	defaultStarts  = 4
	defaultPeriods = 10
)

// pathStart is the state from which a path is followed, and the number of periods that follow it.
type pathStart struct {
	from    capital.State
	periods int
}

// Solve answers SolveCapitalGame: it solves the game under one policy from several starts, and describes one equilibrium.
func Solve(ctx context.Context, r *pb.SolveCapitalGameRequest) (*pb.SolveCapitalGameResponse, error) {
	// Decode the request.
	in, err := readIndustry(ctx, r, r.EntryProbability)
	if err != nil {
		return nil, err
	}
	in.model.OutsideEntrant = r.GetOutsideEntrant()
	in.checkPolicy("policy", r.GetPolicy())
	paths := in.readPaths(r.GetPaths())
	starts := cmp.Or(int(r.GetStartCount()), defaultStarts)
	if int(r.GetReportStart()) > starts {
		in.Faults.Add("report_start", "it is %d, but there are only %d starts", r.GetReportStart(), starts)
	}
	if err := in.reserveGame(ctx, starts, r.GetPaths()); err != nil {
		return nil, err
	}

	// Solve from every start. The survey picks the equilibrium to describe, unless the request does.
	game, err := in.newGame(ctx)
	if err != nil {
		return nil, err
	}
	policy := toPolicy(game, r.GetPolicy())
	var (
		ends     []*capital.Equilibrium
		reported int
	)
	err = telemetry.Phase(ctx, "solve equilibria", func(ctx context.Context) (err error) {
		ends, reported, err = game.Survey(ctx, policy, starts, r.GetSeed(), in.settings)
		return err
	})
	if err != nil {
		return nil, err
	}
	if r.ReportStart != nil {
		reported = int(r.GetReportStart()) - 1
	}

	// List the starts, and describe that equilibrium.
	rows := newEquilibriumRows(ends[reported], &in.Warnings)
	converged := rows.addStarts(ends, policy)
	telemetry.Solves(ctx, "dynamicmerger.SolveCapitalGame", converged, len(ends))
	err = telemetry.Phase(ctx, "describe equilibrium", func(ctx context.Context) error {
		rows.addStates(in.model)
		for _, path := range paths {
			if err := rows.addPath(ctx, path); err != nil {
				return err
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	rows.response.Warnings = in.Warnings.List()
	return rows.response, nil
}

func (in *industry) readPaths(given []*pb.CapitalPathStart) []pathStart {
	var paths []pathStart
	for k, path := range given {
		paths = append(paths, pathStart{
			from:    in.readState(fmt.Sprintf("paths[%d]", k), path),
			periods: cmp.Or(int(path.GetPeriods()), defaultPeriods),
		})
	}
	return paths
}
