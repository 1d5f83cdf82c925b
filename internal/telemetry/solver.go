package telemetry

import (
	"context"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"
)

// scope names this project's instruments to OpenTelemetry.
const scope = "github.com/mergerlab/mergerlab"

type quietKey struct{}

// Quiet returns a context whose phases are not recorded, for work that is repeated many times.
func Quiet(ctx context.Context) context.Context { return context.WithValue(ctx, quietKey{}, true) }

// Phase runs one phase of the work in a span of its own, and records how long it took.
func Phase(ctx context.Context, name string, work func(context.Context) error) error {
	if ctx.Value(quietKey{}) != nil {
		return work(ctx)
	}
	ctx, span := otel.Tracer(scope).Start(ctx, name)
	defer span.End()
	start := time.Now()
	err := work(ctx)
	if err != nil {
		span.SetStatus(codes.Error, err.Error())
	}
	recordDuration(ctx, name, start)
	return err
}

// recordDuration adds the time since a phase's start to the histogram of phases.
func recordDuration(ctx context.Context, phase string, start time.Time) {
	histogram, err := otel.Meter(scope).Float64Histogram("mergerlab.phase.duration",
		metric.WithUnit("s"),
		metric.WithDescription("Time spent in each phase of a solver."),
		metric.WithExplicitBucketBoundaries(0.001, 0.01, 0.1, 1, 10, 100, 1000))
	if err != nil {
		return
	}
	histogram.Record(ctx, time.Since(start).Seconds(), metric.WithAttributes(attribute.String("phase", phase)))
}

// Solves records how many of a method's problems converged, on the current span and as a metric.
func Solves(ctx context.Context, method string, converged, total int) {
	trace.SpanFromContext(ctx).SetAttributes(
		attribute.Int("mergerlab.solves", total),
		attribute.Int("mergerlab.converged", converged))

	counter, err := otel.Meter(scope).Int64Counter("mergerlab.solves",
		metric.WithDescription("Problems solved, such as markets."))
	if err != nil {
		return
	}
	ofMethod := attribute.String("method", method)
	counter.Add(ctx, int64(converged), metric.WithAttributes(ofMethod, attribute.Bool("converged", true)))
	counter.Add(ctx, int64(total-converged), metric.WithAttributes(ofMethod, attribute.Bool("converged", false)))
}
