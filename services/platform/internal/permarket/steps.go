// Package permarket runs a method's work market by market: on all cores, over a job's workers, and within a server's memory.
package permarket

import (
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/services/platform/internal/products"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// Failures holds why each market has no result, or "" while it is well.
type Failures []string

// Step runs one step for all markets in parallel, in a span. A market whose step fails keeps the reason and skips later
// steps, so the only error is the context's.
func (f Failures) Step(ctx context.Context, name string, step func(ctx context.Context, market int) error) error {
	return telemetry.Phase(ctx, name, func(ctx context.Context) error {
		return parallel.For(ctx, name, len(f), func(ctx context.Context, k int) error {
			if f[k] != "" {
				return ctx.Err()
			}
			if err := step(ctx, k); err != nil {
				f[k] = err.Error()
			}
			return ctx.Err()
		})
	})
}

// Batch is what some markets add to a response. Its fields are exported because it may pass between workers.
type Batch[Rows proto.Message] struct {
	Rows     result.Message[Rows]
	Warnings result.Warnings
	// Changed says that a deal moved one of the markets, or that one failed.
	Changed bool
}

// InBatches calls run on ranges of the markets, so that a job can spread them over workers, and joins the results in
// order. run must read no cell of the user's table, since a worker does not send back the faults that it finds there.
func InBatches[Rows proto.Message](
	ctx context.Context, markets []*products.Market, run func(context.Context, []*products.Market) (Batch[Rows], error),
) (Batch[Rows], error) {
	batches, err := parallel.Batches(ctx, "markets", len(markets), func(ctx context.Context, from, to int) (Batch[Rows], error) {
		return run(ctx, markets[from:to])
	})
	if err != nil {
		return Batch[Rows]{}, err
	}
	whole := batches[0]
	for _, batch := range batches[1:] {
		result.Merge(whole.Rows.Value, batch.Rows.Value)
		whole.Warnings.Add(batch.Warnings)
		whole.Changed = whole.Changed || batch.Changed
	}
	return whole, nil
}
