package telemetry

import (
	"fmt"
	"log/slog"
	"math"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// The variables that this package reads itself. The OpenTelemetry SDK reads the rest.
const (
	disabledVariable = "OTEL_SDK_DISABLED"
	exporterVariable = "OTEL_TRACES_EXPORTER"
)

// maxSpans bounds the exporter's queue, which the SDK allocates in full at the start.
const maxSpans = 10_000_000

// otlpVariables returns the two names of a setting of the OTLP exporter. The first takes precedence.
func otlpVariables(setting string) []string {
	return []string{"OTEL_EXPORTER_OTLP_TRACES_" + setting, "OTEL_EXPORTER_OTLP_" + setting}
}

// otlpSetting returns the value of a setting of the OTLP exporter, or "" if it has none.
func otlpSetting(setting string) string {
	for _, name := range otlpVariables(setting) {
		if value := strings.TrimSpace(os.Getenv(name)); value != "" {
			return value
		}
	}
	return ""
}

// syntax is what the value of a variable must look like.
type syntax struct {
	// description completes the sentence "It must be …".
	description string
	// parse returns a value in the spelling that the SDK knows, and whether it is valid.
	parse func(value string) (string, bool)
}

var (
	textSyntax       = syntax{description: "text in UTF-8", parse: parseText}
	attributesSyntax = syntax{description: "a list such as key=value,key=value, in UTF-8", parse: parseAttributes}
	endpointSyntax   = syntax{description: "a URL such as http://localhost:4318", parse: parseEndpoint}
)

// cleanEnvironment warns of each OTEL_* value that is unknown or malformed, and then treats it as unset, as
// the OpenTelemetry specification asks. It edits the process's environment because the SDK reads that directly,
// and would fail on some of these values and pass over others in silence.
//
// The SDK itself warns of a bad sampler, header, certificate or compression.
func cleanEnvironment() {
	boolean := oneOf("true", "false")
	clean(boolean, disabledVariable)
	cleanExporters()
	clean(textSyntax, "OTEL_SERVICE_NAME")
	clean(attributesSyntax, "OTEL_RESOURCE_ATTRIBUTES")

	// What an endpoint may be depends on the protocol, so the protocol comes first.
	clean(oneOf(protocolProtobuf, protocolJSON, protocolGRPC), otlpVariables("PROTOCOL")...)
	clean(endpointSyntax, otlpVariables("ENDPOINT")...)
	clean(boolean, otlpVariables("INSECURE")...)

	clean(wholeNumber(1, maxSpans), "OTEL_BSP_MAX_QUEUE_SIZE", "OTEL_BSP_MAX_EXPORT_BATCH_SIZE")
	clean(wholeNumber(1, math.MaxInt32), "OTEL_BSP_SCHEDULE_DELAY")
	clean(wholeNumber(0, math.MaxInt32), "OTEL_BSP_EXPORT_TIMEOUT")
	clean(wholeNumber(0, math.MaxInt32), otlpVariables("TIMEOUT")...)
	// The SDK takes −1 for no limit.
	clean(wholeNumber(-1, math.MaxInt32),
		"OTEL_ATTRIBUTE_COUNT_LIMIT", "OTEL_ATTRIBUTE_VALUE_LENGTH_LIMIT",
		"OTEL_SPAN_ATTRIBUTE_COUNT_LIMIT", "OTEL_SPAN_ATTRIBUTE_VALUE_LENGTH_LIMIT",
		"OTEL_SPAN_EVENT_COUNT_LIMIT", "OTEL_EVENT_ATTRIBUTE_COUNT_LIMIT",
		"OTEL_SPAN_LINK_COUNT_LIMIT", "OTEL_LINK_ATTRIBUTE_COUNT_LIMIT")
}

// clean holds some variables to a syntax. Its warning leaves the value out, since a URL may hold a password.
func clean(s syntax, names ...string) {
	for _, name := range names {
		value := strings.TrimSpace(os.Getenv(name))
		if value == "" {
			replace(name, "")
			continue
		}
		value, valid := s.parse(value)
		if !valid {
			slog.Warn(name + " is ignored; it must be " + s.description)
			value = ""
		}
		replace(name, value)
	}
}

// cleanExporters reduces the list of exporters to one name. If the list has both otlp and none, otlp wins.
func cleanExporters() {
	list := strings.ToLower(os.Getenv(exporterVariable))
	chosen := ""
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		switch name {
		case "":
		case exporterOTLP, exporterNone:
			if chosen != exporterOTLP {
				chosen = name
			}
		default:
			slog.Warn(fmt.Sprintf("the exporter %q in %s is ignored; it must be otlp or none", name, exporterVariable))
		}
	}
	replace(exporterVariable, chosen)
}

// replace sets a variable, or unsets it for an empty value. Neither can fail for these names and values.
func replace(name, value string) {
	if value == "" {
		_ = os.Unsetenv(name)
		return
	}
	_ = os.Setenv(name, value)
}

func oneOf(choices ...string) syntax {
	return syntax{
		description: strings.Join(choices, " or "),
		parse: func(value string) (string, bool) {
			value = strings.ToLower(value)
			return value, slices.Contains(choices, value)
		},
	}
}

func wholeNumber(least, most int) syntax {
	return syntax{
		description: fmt.Sprintf("a whole number from %d to %d", least, most),
		parse: func(value string) (string, bool) {
			n, err := strconv.Atoi(value)
			return value, err == nil && least <= n && n <= most
		},
	}
}

func parseText(value string) (string, bool) { return value, utf8.ValidString(value) }

func parseAttributes(value string) (string, bool) {
	for attribute := range strings.SplitSeq(value, ",") {
		if !strings.Contains(attribute, "=") {
			return value, false
		}
	}
	decoded, err := url.PathUnescape(value)
	if err != nil {
		return parseText(value)
	}
	return value, utf8.ValidString(decoded)
}

func parseEndpoint(value string) (string, bool) {
	endpoint, err := url.Parse(value)
	if err != nil {
		return value, false
	}
	if endpoint.Scheme == "http" || endpoint.Scheme == "https" {
		return value, endpoint.Host != ""
	}
	// gRPC has other ways to name a server, such as collector:4317 and unix:///run/collector.
	return value, otlpSetting("PROTOCOL") == protocolGRPC
}
