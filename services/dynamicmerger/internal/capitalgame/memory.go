package capitalgame

import (
	"context"

	"github.com/mergerlab/mergerlab/internal/budget"
	pb "github.com/mergerlab/mergerlab/proto/gen/mergerlab/dynamicmerger/v1"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// These estimates of memory are in bytes. They were fitted to the peaks that e2e/memory measures, so they include room
// for the garbage collector.
const (
	// solvingBytes is for one entry of a game's tables while a core solves the game.
	solvingBytes = 60
	// keptBytes is for one entry in an equilibrium that is kept.
	keptBytes = 16
	// A search holds policyBytes for each policy, and policyStateBytes more for each state.
	policyBytes      = 4096
	policyStateBytes = 2
)

// entries returns the size of a game's tables. They hold the chance of each investment in each state, so they grow with
// the cube of the levels of capital.
func (in *industry) entries() float64 {
	levels := float64(in.model.MaxCapital + 1)
	return levels * levels * levels
}

// reserveSolves asks for the memory of a solve on each core.
func (in *industry) reserveSolves(ctx context.Context) error {
	return budget.Reserve(ctx, solvingBytes*in.entries()*float64(parallel.Threads()))
}

// reserveGame asks for the equilibria of the starts that have ended, and for the rows of the paths. The number of rows
// in the table of investments is known only afterwards.
func (in *industry) reserveGame(ctx context.Context, starts int, paths []*pb.CapitalPathStart) error {
	ended := max(0, starts-parallel.Threads())
	if err := budget.Add(ctx, keptBytes*in.entries()*float64(ended)); err != nil {
		return err
	}
	periods := 0
	for _, path := range paths {
		periods += 1 + max(int(path.GetPeriods()), defaultPeriods)
	}
	return budget.ReserveResult(ctx, budget.Rows[*pb.CapitalPathPeriod](periods, 0))
}

// reserveSearch asks for the policies, and for the equilibria that each core keeps while it surveys a policy.
func (in *industry) reserveSearch(ctx context.Context, policies, starts int) error {
	ended := (starts - 1) * min(parallel.Threads(), policies)
	forEquilibria := keptBytes * in.entries() * float64(ended)
	forPolicies := float64(policies * (policyBytes + policyStateBytes*stateCount(in.model.MaxCapital)))
	return budget.Add(ctx, forEquilibria+forPolicies)
}
