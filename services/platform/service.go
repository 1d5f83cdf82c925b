// Package platform holds the gRPC handlers of the platform service. They check a request, turn its
// table into markets, call the model packages demand, pricing and merger, and lay the results out
// as rows.
package platform

import (
	"context"
	"math"

	"google.golang.org/grpc"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	platformv1 "github.com/mergerlab/mergerlab/proto/gen/mergerlab/platform/v1"
	"github.com/mergerlab/mergerlab/services/platform/pricing"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// defaultAllocationStarts is the most that the paper uses.
const defaultAllocationStarts = 100

type service struct {
	platformv1.UnimplementedPlatformServiceServer
}

// Register adds the service to a server. The server must apply the requests' protovalidate rules.
func Register(server grpc.ServiceRegistrar) {
	platformv1.RegisterPlatformServiceServer(server, service{})
}

// phase runs one step for all markets in parallel, in a span. A market whose step fails keeps the
// reason and skips later steps, so the only error is the context's.
func (d *dataset) phase(ctx context.Context, name string, step func(ctx context.Context, k int) error) error {
	return telemetry.Phase(ctx, name, func(ctx context.Context) error {
		return parallel.For(ctx, name, len(d.markets), func(ctx context.Context, k int) error {
			if m := d.markets[k]; m.failure == "" {
				if err := step(ctx, k); err != nil {
					m.failure = err.Error()
				}
			}
			return ctx.Err()
		})
	})
}

func solverSettings(s *platformv1.Solver, seed uint64) pricing.Settings {
	return pricing.Settings{Tolerance: s.GetTolerance(), MaxIterations: int(s.GetMaxIterations()), Starts: int(s.GetStarts()), Seed: seed}
}

// relative returns the difference relative to the size of the value before.
func relative(before, after float64) float64 { return (after - before) / math.Abs(before) }

// change returns it for an optional field, which is nil if the value before is 0.
func change(before, after float64) *float64 { return result.Defined(relative(before, after)) }
