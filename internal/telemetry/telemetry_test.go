package telemetry

import (
	"strings"
	"testing"
)

func TestSpansAreExportedOnlyOnRequest(t *testing.T) {
	const endpoint = "OTEL_EXPORTER_OTLP_ENDPOINT=http://127.0.0.1:4318 "
	for settings, want := range map[string]string{
		"":                                     "",
		"OTEL_SERVICE_NAME=x":                  "",
		endpoint:                               "http/protobuf",
		"OTEL_TRACES_EXPORTER=otlp":            "http/protobuf",
		endpoint + "OTEL_TRACES_EXPORTER=none": "",
		endpoint + "OTEL_SDK_DISABLED=TRUE":    "",
		endpoint + "OTEL_EXPORTER_OTLP_PROTOCOL=http/protobuf OTEL_EXPORTER_OTLP_TRACES_PROTOCOL=grpc": "grpc",
		endpoint + "OTEL_EXPORTER_OTLP_PROTOCOL=http/json":                                             "error",
		"OTEL_TRACES_EXPORTER=zipkin":                                                                  "error",
	} {
		env := map[string]string{}
		for setting := range strings.FieldsSeq(settings) {
			name, value, _ := strings.Cut(setting, "=")
			env[name] = value
		}
		got, err := exportProtocol(func(name string) string { return env[name] })
		if err != nil {
			got = "error"
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", settings, got, want)
		}
	}
}
