// Package telemetry sets up a process's traces, metrics and logs.
//
// Spans are always made, so that logs carry trace ids, but they leave the process only when the
// standard OTEL_* variables ask for it.
package telemetry

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"log/slog"
	"net/http"
	"os"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	otelprometheus "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"
)

// flushTime bounds the wait for a collector at exit.
const flushTime = 5 * time.Second

// Telemetry is a process's running instruments.
type Telemetry struct {
	// Metrics serves the Prometheus text format.
	Metrics http.Handler
	traces  *trace.TracerProvider
}

// Start installs the global tracer, meter and logger. Records from level up go to logs, as JSON.
func Start(ctx context.Context, service string, logs io.Writer, level slog.Level) (*Telemetry, error) {
	slog.SetDefault(slog.New(tracedHandler{slog.NewJSONHandler(logs, &slog.HandlerOptions{Level: level})}).With("service", service))
	otel.SetErrorHandler(otel.ErrorHandlerFunc(func(err error) { slog.Warn("telemetry failed", "error", err) }))

	identity, err := resource.New(ctx,
		resource.WithAttributes(attribute.String("service.name", service)), resource.WithTelemetrySDK(), resource.WithFromEnv())
	if err != nil {
		return nil, fmt.Errorf("reading OTEL_RESOURCE_ATTRIBUTES: %w", err)
	}
	options := []trace.TracerProviderOption{trace.WithResource(identity)}
	protocol, err := exportProtocol(os.Getenv)
	if err != nil {
		return nil, err
	}
	if protocol != "" {
		exporter, err := newExporter(ctx, protocol)
		if err != nil {
			return nil, fmt.Errorf("starting the OTLP exporter: %w", err)
		}
		options = append(options, trace.WithBatcher(exporter))
	}

	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := otelprometheus.New(otelprometheus.WithRegisterer(registry), otelprometheus.WithoutScopeInfo())
	if err != nil {
		return nil, fmt.Errorf("starting metrics: %w", err)
	}
	t := &Telemetry{Metrics: promhttp.HandlerFor(registry, promhttp.HandlerOpts{}), traces: trace.NewTracerProvider(options...)}
	otel.SetTracerProvider(t.traces)
	otel.SetMeterProvider(metric.NewMeterProvider(metric.WithReader(reader), metric.WithResource(identity)))
	otel.SetTextMapPropagator(propagation.NewCompositeTextMapPropagator(propagation.TraceContext{}, propagation.Baggage{}))
	return t, nil
}

// Stop sends the spans that are still waiting.
func (t *Telemetry) Stop() {
	ctx, cancel := context.WithTimeout(context.Background(), flushTime)
	defer cancel()
	if err := t.traces.Shutdown(ctx); err != nil {
		slog.Warn("some spans were not exported", "error", err)
	}
}

// exportProtocol returns the OTLP protocol that the environment asks for, or "" for no export.
func exportProtocol(env func(string) string) (string, error) {
	exporter := strings.ToLower(env("OTEL_TRACES_EXPORTER"))
	endpoint := cmp.Or(env("OTEL_EXPORTER_OTLP_TRACES_ENDPOINT"), env("OTEL_EXPORTER_OTLP_ENDPOINT"))
	if strings.EqualFold(env("OTEL_SDK_DISABLED"), "true") || exporter == "none" || exporter == "" && endpoint == "" {
		return "", nil
	}
	if exporter != "" && exporter != "otlp" {
		return "", fmt.Errorf("OTEL_TRACES_EXPORTER is %q; it must be otlp or none", exporter)
	}
	protocol := cmp.Or(env("OTEL_EXPORTER_OTLP_TRACES_PROTOCOL"), env("OTEL_EXPORTER_OTLP_PROTOCOL"), "http/protobuf")
	if protocol != "grpc" && protocol != "http/protobuf" {
		return "", fmt.Errorf("the OTLP protocol is %q; it must be grpc or http/protobuf", protocol)
	}
	return protocol, nil
}

func newExporter(ctx context.Context, protocol string) (trace.SpanExporter, error) {
	if protocol == "grpc" {
		return otlptracegrpc.New(ctx)
	}
	return otlptracehttp.New(ctx)
}
