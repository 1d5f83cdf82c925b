// Package telemetry sets up a process's traces, metrics and logs.
//
// Spans are always made, so that logs carry trace ids, but they leave the process only when the
// standard OTEL_* variables ask for it.
package telemetry

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"time"

	"github.com/go-logr/logr/funcr"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	otelprometheus "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"
)

// flushTime bounds the wait for a collector at exit.
const flushTime = 5 * time.Second

// sdkWarnings is the verbosity at which the OpenTelemetry SDK logs its errors and warnings, and nothing else.
const sdkWarnings = 1

// Telemetry is a process's running instruments.
type Telemetry struct {
	// Metrics serves the Prometheus text format.
	Metrics http.Handler
	traces  *trace.TracerProvider
}

// Start installs the global tracer, meter and logger. Records from level up go to logs, as JSON. An OTEL_*
// variable that cannot be used gets a warning there, and is never an error.
func Start(ctx context.Context, service string, logs io.Writer, level slog.Level) (*Telemetry, error) {
	// The logger comes first, since every later step may warn.
	installLogger(service, logs, level)
	cleanEnvironment()
	identity := identify(ctx, service)
	options := traceOptions(ctx, identity)

	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := otelprometheus.New(otelprometheus.WithRegisterer(registry), otelprometheus.WithoutScopeInfo())
	if err != nil {
		return nil, fmt.Errorf("starting metrics: %w", err)
	}

	t := &Telemetry{
		Metrics: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}),
		traces:  trace.NewTracerProvider(options...),
	}
	otel.SetTracerProvider(t.traces)
	otel.SetMeterProvider(metric.NewMeterProvider(metric.WithReader(reader), metric.WithResource(identity)))
	otel.SetTextMapPropagator(propagation.NewCompositeTextMapPropagator(propagation.TraceContext{}, propagation.Baggage{}))
	return t, nil
}

// installLogger makes the default logger write JSON, and sends the SDK's own complaints to it.
func installLogger(service string, logs io.Writer, level slog.Level) {
	handler := tracedHandler{slog.NewJSONHandler(logs, &slog.HandlerOptions{Level: level})}
	slog.SetDefault(slog.New(handler).With("service", service))

	warnOfError := func(err error) { slog.Warn("telemetry failed", "error", err) }
	otel.SetErrorHandler(otel.ErrorHandlerFunc(warnOfError))
	warnOfRecord := func(_, detail string) { slog.Warn("telemetry failed", "error", detail) }
	otel.SetLogger(funcr.New(warnOfRecord, funcr.Options{Verbosity: sdkWarnings}))
}

// identify returns the attributes that say which process a span or a metric came from.
func identify(ctx context.Context, service string) *resource.Resource {
	identity, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", service)),
		resource.WithTelemetrySDK(),
		resource.WithFromEnv())
	if err != nil {
		// The resource still has the attributes that could be read.
		otel.Handle(err)
	}
	return identity
}

// traceOptions returns the options of the tracer, with an exporter if the environment asks for one.
func traceOptions(ctx context.Context, identity *resource.Resource) []trace.TracerProviderOption {
	options := []trace.TracerProviderOption{trace.WithResource(identity)}
	protocol := exportProtocol()
	if protocol == "" {
		return options
	}
	exporter, err := newExporter(ctx, protocol)
	if err != nil {
		slog.Warn("no spans will be exported; check the OTEL_EXPORTER_OTLP_* variables", "error", err)
		return options
	}
	return append(options, trace.WithBatcher(exporter))
}

// Stop sends the spans that are still waiting.
func (t *Telemetry) Stop() {
	ctx, cancel := context.WithTimeout(context.Background(), flushTime)
	defer cancel()
	if err := t.traces.Shutdown(ctx); err != nil {
		slog.Warn("some spans were not exported", "error", err)
	}
}
