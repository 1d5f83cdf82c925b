package platform

import (
	"cmp"
	"context"

	"google.golang.org/protobuf/proto"

	"github.com/mergerlab/mergerlab/internal/intake"
	"github.com/mergerlab/mergerlab/internal/result"
	"github.com/mergerlab/mergerlab/internal/telemetry"
	"github.com/mergerlab/mergerlab/shared/parallel"
)

// batch is what some markets add to a response.
type batch[Rows proto.Message] struct {
	Rows     result.Message[Rows]
	Warnings result.Warnings
	// Changed says that a deal moved one of them, or that one failed.
	Changed bool
}

// inBatches calls run on copies of the dataset that each have some of its markets, so that a job can spread
// them over workers. It joins their rows, and adds their warnings to its own. A fault that run records on its
// copy fails the call. run must read no cell: the table reports to the original, which a worker does not send back.
func inBatches[Rows proto.Message](ctx context.Context, d *dataset, run func(context.Context, *dataset) (rows Rows, changed bool, err error)) (rows Rows, changed bool, err error) {
	batches, err := parallel.Batches(ctx, "markets", len(d.markets), func(ctx context.Context, from, to int) (b batch[Rows], err error) {
		part := *d
		part.markets, part.Intake = nil, intake.New(ctx)
		for _, m := range d.markets[from:to] {
			part.markets = append(part.markets, new(*m))
		}
		b.Rows.Value, b.Changed, err = run(ctx, &part)
		b.Warnings = part.Warnings
		return b, cmp.Or(err, part.Faults.Err())
	})
	for k := 0; err == nil && k < len(batches); k++ {
		if k == 0 {
			rows = batches[k].Rows.Value
		} else {
			result.Merge(rows, batches[k].Rows.Value)
		}
		d.Warnings.Add(batches[k].Warnings)
		changed = changed || batches[k].Changed
	}
	return rows, changed, err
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
